import { defineModel, entity, t, type Decimal } from '../../../src/index.js';
import { ON_SQL_SERVER } from '../../support/plan.js';

/** Both entities have a nullable column of every type that expressions can work on. */
class Facts {
  id!: number;
  name!: string | null;
  code!: string;
  rank!: number | null;
  size!: number;
  score!: number | null;
  price!: Decimal | null;
  wide!: Decimal | null;
  big!: bigint | null;
  active!: boolean | null;
  born!: string | null;
  seenAt!: Date | null;
  wakes!: string | null;
  kind!: 'b' | 'A' | 'c' | null;
  meta!: { n?: unknown; s?: unknown; list?: unknown[] } | null;
  words!: string[] | null;
  libraryId!: number;
}

export class Author extends Facts {
  mentorId!: number | null;
  mentor?: Author | null;
  pupils?: Author[];
  books?: Book[];
}

export class Book extends Facts {
  authorId!: number | null;
  author?: Author | null;
  topics?: Topic[];
}

/** Its key is text, which takes the other way of loading collections. */
export class Topic {
  code!: string;
  rank!: number | null;
  books?: Book[];
}

/** Holds everything, so that a whole query can run in memory as a projection of it. */
export class Library {
  id!: number;
  authors?: Author[];
  books?: Book[];
}

const facts = {
  id: t.int().key(),
  name: t.string(40).nullable(),
  code: t.string(10),
  rank: t.int().nullable(),
  size: t.int(),
  score: t.float().nullable(),
  price: t.decimal(8, 2).nullable(),
  wide: t.decimal(24, 4).nullable(),
  big: t.bigint().nullable(),
  active: t.boolean().nullable(),
  born: t.date().nullable(),
  seenAt: t.timestamp().nullable(),
  wakes: t.time().nullable(),
  kind: t.enum(['b', 'A', 'c']).nullable(),
  meta: t.json<Facts['meta']>().nullable(),
  words: t.array(t.string()).nullable(),
  libraryId: t.int(),
};

export const model = defineModel(
  {
    libraries: entity(Library, {
      id: t.int().key(),
      authors: t.hasMany(() => Author, 'libraryId'),
      books: t.hasMany(() => Book, 'libraryId'),
    }),
    authors: entity(Author, {
      ...facts,
      mentorId: t.int().nullable(),
      mentor: t.belongsTo(() => Author),
      pupils: t.hasMany(() => Author, 'mentorId'),
      books: t.hasMany(() => Book),
    }),
    books: entity(Book, {
      ...facts,
      authorId: t.int().nullable(),
      author: t.belongsTo(() => Author),
      // Babelfish cannot check a foreign key on text that has a collation.
      topics: t.manyToMany(() => Topic, ON_SQL_SERVER ? { target: { constraint: false } } : {}),
    }),
    topics: entity(Topic, {
      code: t.string(10).key(),
      rank: t.int().nullable(),
      books: t.manyToMany(() => Book),
    }),
  },
  { naming: 'snake_case' },
);

/** Few enough to tie often. Floats are quarters, so that their sums do not depend on the order. */
export const VALUES = {
  text: [
    '',
    'a',
    'A',
    'ab',
    'a ',
    ' b',
    'aB',
    '%',
    'a%b',
    '_',
    'a_b',
    '\\',
    'a\\b',
    '[a]',
    "o'b",
    '"',
    'É',
    'é',
    'ß',
    'Σς',
    '😀',
    // There an emoji sorts before U+E000.
    ON_SQL_SERVER ? '\uD7A3' : '\uFFFD',
    '10',
    '9',
  ],
  int: [-7, -1, 0, 1, 2, 3, 10],
  float: [-2.5, -0.25, 0, 0.5, 1, 2.5, 10],
  price: ['-1.50', '0.00', '0.10', '0.20', '0.30', '1.00', '2.50', '9.99', '10.00'],
  wide: [
    '-12345678901234567.0001',
    '-1.5000',
    '0.0000',
    '0.1000',
    '2.5000',
    '10.0000',
    '12345678901234567.0001',
    '12345678901234567.0002',
  ],
  bigint: [-9007199254740993n, -1n, 0n, 2n, 9007199254740992n, 9007199254740993n],
  date: ['1969-12-31', '2024-01-31', '2024-02-29', '2024-12-29', '2024-12-30', '2025-01-01'],
  timestamp: [
    '1969-12-31T23:59:59.999Z',
    '2024-01-31T00:00:00Z',
    '2024-02-29T23:59:59.5Z',
    '2024-03-10T10:30:00Z',
    '2024-12-31T23:00:00Z',
    '2025-01-01T00:00:00.001Z',
  ].map(text => new Date(text)),
  time: ['00:00:00', '09:05:00', '09:05:00.5', '09:05:00.000001', '23:59:59'],
  kind: ['b', 'A', 'c'] as const,
};

const METAS = [
  {},
  { n: 1, s: 'a', list: [1, 2] },
  { n: 2.5, s: 'A', list: [] },
  { n: '1', s: 1, list: ['a', null, 3] },
  { n: null, s: 'null', list: [2] },
  { n: -1, s: 'a%b', list: [true, 1] },
  { n: 10, s: '😀' },
];

function sequence(seed: number) {
  return (count: number) => (seed = (seed * 48271) % 2147483647) % count;
}

/** A fresh graph with every navigation loaded, in key order, and the same content on each call. */
export function makeLibrary(): Library {
  const next = sequence(20_261_220);
  const pick = <T>(values: readonly T[]) => values[next(values.length)];
  const maybe = <T>(values: readonly T[]) => (next(4) === 0 ? null : pick(values));
  const factsOf = (id: number) => ({
    id,
    libraryId: 1,
    name: maybe(VALUES.text),
    code: pick(VALUES.text.slice(0, 6)),
    rank: maybe(VALUES.int),
    size: pick(VALUES.int),
    score: maybe(VALUES.float),
    price: maybe(VALUES.price),
    wide: maybe(VALUES.wide),
    big: maybe(VALUES.bigint),
    active: maybe([true, false]),
    born: maybe(VALUES.date),
    seenAt: maybe(VALUES.timestamp),
    wakes: maybe(VALUES.time),
    kind: maybe(VALUES.kind),
    meta: structuredClone(maybe(METAS)),
    words: next(4) === 0 ? null : Array.from({ length: next(4) }, () => pick(VALUES.text)),
  });

  // On SQL Server, keys that differ only in spaces at the end are one key.
  const topics = ['A', 'a', ON_SQL_SERVER ? 'a b' : 'a ', 'z', 'é'].map(code =>
    Object.assign(new Topic(), { code, rank: maybe(VALUES.int), books: [] }),
  );
  const authors: Author[] = [];
  for (let id = 1; id <= 12; id++) {
    const mentor = id === 1 ? null : maybe(authors.slice(0, 5));
    const author = Object.assign(new Author(), factsOf(id), {
      mentor,
      mentorId: mentor?.id ?? null,
      pupils: [],
      books: [],
    });
    mentor?.pupils!.push(author);
    authors.push(author);
  }
  const books = Array.from({ length: 26 }, (_, index) => {
    const author = maybe(authors.slice(0, 7));
    const book: Book = Object.assign(new Book(), factsOf(index + 1), {
      author,
      authorId: author?.id ?? null,
    });
    book.topics = topics.slice(0, 4).filter(() => next(3) === 0);
    author?.books!.push(book);
    for (const topic of book.topics) topic.books!.push(book);
    return book;
  });
  return Object.assign(new Library(), { id: 1, authors, books });
}
