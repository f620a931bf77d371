interface Item {
  name: string;
  number: string;
  price: number;
  /** The list price of an item that is on offer. */
  was?: number;
  stock: number;
  featured?: boolean;
  description: string;
}

/** Invented products, by category. */
export const catalogue: Record<string, Item[]> = {
  Communications: [
    {
      name: 'Whisper Wristwatch',
      number: 'COM-101',
      price: 249,
      was: 299,
      stock: 14,
      featured: true,
      description:
        'A two-way radio that also tells the time. Talk to your wrist across a crowded station and look no stranger than anyone else there.',
    },
    {
      name: 'Shoebox Shortwave',
      number: 'COM-102',
      price: 189.5,
      stock: 9,
      description:
        'A shortwave receiver with a long aerial and a short memory. It forgets the last frequency the moment you switch it off.',
    },
    {
      name: 'Invisible Ink',
      number: 'COM-103',
      price: 12.95,
      stock: 120,
      description:
        'Writes clear, and turns brown over a warm lamp. The bottle is not empty, whatever it looks like.',
    },
    {
      name: 'Cipher Wheel',
      number: 'COM-104',
      price: 34,
      stock: 45,
      featured: true,
      description:
        'Two brass discs and 26 ways to misspell everything. Needs no battery, and has never had a software update.',
    },
    {
      name: 'Clockwork Pigeon',
      number: 'COM-105',
      price: 420,
      stock: 5,
      description:
        'Carries a rolled message for twelve miles on one winding. Real pigeons accept it after about a week.',
    },
    {
      name: 'Dead Drop Rock',
      number: 'COM-106',
      price: 18.75,
      stock: 60,
      description:
        'A waterproof, hollow rock with a drawer for one letter. Make a note of where you leave it: it is very convincing.',
    },
    {
      name: 'Pocket Walkie-Talkie',
      number: 'COM-107',
      price: 79,
      stock: 32,
      description:
        'Sixteen channels and a scrambler in a case that fits a coat pocket. Sold singly, for agents who prefer to listen.',
    },
  ],
  Deception: [
    {
      name: 'Instant Moustache',
      number: 'DEC-201',
      price: 9.99,
      stock: 200,
      featured: true,
      description:
        'A handlebar moustache with a pair of spectacles to match. Your own mother will ask to see some identification.',
    },
    {
      name: 'Reversible Fedora',
      number: 'DEC-202',
      price: 64,
      stock: 25,
      description:
        'Sand on one side and charcoal on the other. Turn a corner, turn the hat, and be somebody else.',
    },
    {
      name: 'Peephole Newspaper',
      number: 'DEC-203',
      price: 4.5,
      stock: 150,
      description:
        'A broadsheet with two neat holes at eye level. The headlines are vague enough to be right on any day.',
    },
    {
      name: 'Hollow Classic',
      number: 'DEC-204',
      price: 27,
      stock: 40,
      description:
        'A novel so long that nobody will ever open it. The compartment inside takes a passport and a small sandwich.',
    },
    {
      name: 'Masquerade Mask',
      number: 'DEC-205',
      price: 45,
      was: 55,
      stock: 18,
      description:
        'For embassy balls, where the agent without a mask is the one who stands out. Feather included.',
    },
    {
      name: 'Decoy Duck',
      number: 'DEC-206',
      price: 22,
      stock: 0,
      description:
        'Floats about looking suspicious, so that you do not have to. Has drawn the attention of three agencies so far.',
    },
    {
      name: 'Voice Changer',
      number: 'DEC-207',
      price: 139,
      stock: 16,
      description:
        'Offers six voices, from bored clerk to impatient admiral. Please return it to your own before you telephone home.',
    },
  ],
  Optics: [
    {
      name: 'Buttonhole Camera',
      number: 'OPT-301',
      price: 329,
      stock: 11,
      featured: true,
      description:
        'Thirty-six exposures from a camera that hides behind a coat button. The shutter is quieter than a raised eyebrow.',
    },
    {
      name: 'Night Owl Binoculars',
      number: 'OPT-302',
      price: 459,
      was: 519,
      stock: 7,
      featured: true,
      description:
        'Eight-power binoculars that turn a moonless night into a green afternoon. Also very good for owls.',
    },
    {
      name: 'Corner Periscope',
      number: 'OPT-303',
      price: 38,
      stock: 28,
      description:
        'See over walls and around corners without being introduced. Folds to the length of a rolled magazine.',
    },
    {
      name: 'Rear-View Sunglasses',
      number: 'OPT-304',
      price: 29.95,
      stock: 75,
      description:
        'Mirrored along the inner edges, so that you can watch who is following you while you walk into things.',
    },
    {
      name: 'Microdot Magnifier',
      number: 'OPT-305',
      price: 24,
      stock: 50,
      description:
        'Reads a page that has been shrunk to a full stop. You will never trust punctuation again.',
    },
    {
      name: 'Brass Spyglass',
      number: 'OPT-306',
      price: 96,
      stock: 13,
      description:
        'Three draws of polished brass, twenty times closer. The instrument that gave the profession its good name.',
    },
    {
      name: 'Hummingbird Drone',
      number: 'OPT-307',
      price: 899,
      stock: 4,
      description:
        'A silent camera drone with a twenty-minute battery. Keep it away from flower beds, where it loses interest in the mission.',
    },
  ],
  Protection: [
    {
      name: 'Armoured Umbrella',
      number: 'PRO-401',
      price: 275,
      stock: 12,
      featured: true,
      description:
        'Stops rain, sleet and most objections. The canopy is woven from the same fibre as a racing sail.',
    },
    {
      name: 'Bedside Safe',
      number: 'PRO-402',
      price: 349,
      stock: 6,
      description:
        'Forty kilograms of steel with a silent dial. The combination comes separately, by pigeon.',
    },
    {
      name: 'Bug Sweeper',
      number: 'PRO-403',
      price: 159,
      stock: 20,
      description:
        'Finds hidden microphones in lamps, vases and fruit. The needle also twitches near anyone who says "just between us".',
    },
    {
      name: 'Smoke Screen Cologne',
      number: 'PRO-404',
      price: 58,
      stock: 35,
      description:
        'One squeeze fills a ballroom with harmless fog. Top notes of cedar, with a long finish of having left.',
    },
    {
      name: 'Telltale Padlock',
      number: 'PRO-405',
      price: 42,
      stock: 48,
      description: 'Counts every time it is opened, and shows the number to nobody but you.',
    },
    {
      name: 'Dissolving Notepad',
      number: 'PRO-406',
      price: 7.25,
      stock: 300,
      description:
        'Fifty sheets that vanish in a glass of water. Mint flavour, for when there is no glass of water.',
    },
  ],
  Tools: [
    {
      name: 'Grappling Hook',
      number: 'TOO-501',
      price: 119,
      stock: 22,
      featured: true,
      description:
        'Folding steel prongs and thirty metres of line. For every building whose front door has a guest list.',
    },
    {
      name: 'Skeleton Key',
      number: 'TOO-502',
      price: 15,
      stock: 90,
      description: 'Opens old wardrobes, older diaries and one door in Lisbon. We would love to know which.',
    },
    {
      name: 'Laser Fountain Pen',
      number: 'TOO-503',
      price: 199,
      was: 240,
      stock: 5,
      featured: true,
      description:
        'One click writes, and two clicks cut through a padlock. Count carefully when you sign a cheque.',
    },
    {
      name: 'Eleven-Way Penknife',
      number: 'TOO-504',
      price: 49,
      stock: 55,
      description: 'Ten tools that we can describe, and one that you will recognise when the time comes.',
    },
    {
      name: 'Ultraviolet Torch',
      number: 'TOO-505',
      price: 26.5,
      stock: 64,
      description:
        'Shows fingerprints, secret marks and the true state of a hotel room. Use with discretion.',
    },
    {
      name: 'Pocket Tape Recorder',
      number: 'TOO-506',
      price: 88,
      stock: 19,
      description:
        'Records ninety minutes on a tiny cassette. This one does not destroy itself, which customers tell us they prefer.',
    },
  ],
  Travel: [
    {
      name: 'False-Bottom Briefcase',
      number: 'TRA-601',
      price: 310,
      stock: 10,
      description:
        'Fine leather outside, dull paperwork inside, and three more centimetres underneath that are nobody else’s business.',
    },
    {
      name: 'Cufflink Compass',
      number: 'TRA-602',
      price: 54,
      stock: 38,
      description:
        'Finds north from the end of your sleeve. To everyone else you are merely adjusting your cuffs.',
    },
    {
      name: 'Silk Escape Map',
      number: 'TRA-603',
      price: 36,
      stock: 42,
      description:
        'Printed on silk, so it never rustles, survives a river and passes for a pocket square at dinner.',
    },
    {
      name: 'Weekend Jet Pack',
      number: 'TRA-604',
      price: 4999,
      was: 5499,
      stock: 3,
      description:
        'Forty seconds of flight, which is plenty if you have planned ahead. Not permitted as hand luggage.',
    },
    {
      name: 'One-Seat Submarine',
      number: 'TRA-605',
      price: 18500,
      stock: 2,
      description:
        'Dives to thirty metres and parks in any ordinary harbour. Supplied in yellow, as nobody would suspect it.',
    },
    {
      name: 'Rucksack Parachute',
      number: 'TRA-606',
      price: 640,
      stock: 8,
      description: 'Looks like a day bag until you pull the red cord. Do not keep your lunch in it.',
    },
    {
      name: 'Getaway Scooter',
      number: 'TRA-607',
      price: 2350,
      stock: 6,
      description:
        'Quick through alleys, markets and the occasional kitchen. The number plate turns over at the press of a button.',
    },
  ],
};
