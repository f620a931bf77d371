// A dot for each library and workload, on a logarithmic scale, with a panel for each database.
import { DATABASE_TITLES, databasesIn, PEERS, ratioText, rowsOf } from './figures.js';

const [LABELS, PANEL, GAP, VALUE, TOP, ROW] = [240, 230, 22, 38, 108, 28];
const [LOWEST, HIGHEST] = [0.25, 200];
const TICKS = [0.5, 1, 2, 5, 10, 30, 100];
const [INK, FAINT] = ['#1f2328', '#59636e'];

const circle = radius =>
  `M${-radius},0a${radius},${radius} 0 1,0 ${2 * radius},0a${radius},${radius} 0 1,0 ${-2 * radius},0`;
/** Shapes as well as colours tell the libraries apart. */
const MARKS = {
  Mortise: ['#0b57d0', circle(5.5)],
  Drizzle: ['#e08a00', 'M0,-5.5L5.5,0L0,5.5L-5.5,0Z'],
  Kysely: ['#009e73', 'M-4,-4h8v8h-8Z'],
  Prisma: ['#cc79a7', 'M0,-5L5,4h-10Z'],
  MikroORM: ['#6e7781', 'M0,5L5,-4h-10Z'],
  TypeORM: ['#c4431a', circle(3.5)],
};

const text = (x, y, content, attributes = '') => `<text x="${x}" y="${y}" ${attributes}>${content}</text>`;

function mark(library, x, y) {
  const [colour, path] = MARKS[library];
  return `<path transform="translate(${x} ${y})" d="${path}" fill="${colour}" stroke="#fff" stroke-width="0.8"/>`;
}

function panel(rows, database, left) {
  const place = ratio => {
    const share = Math.log(ratio / LOWEST) / Math.log(HIGHEST / LOWEST);
    return (left + VALUE + PANEL * Math.min(Math.max(share, 0), 1)).toFixed(1);
  };
  const bottom = TOP + rows.length * ROW;
  const axis = TICKS.flatMap(tick => [
    `<path d="M${place(tick)},${TOP}V${bottom}" stroke="${tick === 1 ? INK : '#d8dee4'}"/>`,
    text(place(tick), bottom + 16, `${tick}×`, `text-anchor="middle" font-size="11" fill="${FAINT}"`),
  ]);
  const dots = rows.flatMap(({ libraries }, row) => {
    const middle = TOP + (row + 0.5) * ROW;
    return [
      text(
        left,
        middle + 4,
        ratioText(libraries.Mortise.ratio),
        `font-weight="bold" fill="${MARKS.Mortise[0]}"`,
      ),
      // Mortise has a line of its own within the row, so that it hides no other mark.
      ...PEERS.toReversed().map(name => mark(name, place(libraries[name].ratio), middle + 5)),
      mark('Mortise', place(libraries.Mortise.ratio), middle - 5),
    ];
  });
  const title = `<tspan font-weight="bold">${DATABASE_TITLES[database]}</tspan> (1× is ${rows[0].baseline.driver})`;
  return [text(left, TOP - 10, title), ...axis, ...dots];
}

export function chart(results) {
  const databases = databasesIn(results);
  const titles = rowsOf(results, databases[0]).map(row => row.workload.title);
  const [width, height] = [LABELS + databases.length * (VALUE + PANEL + GAP), TOP + titles.length * ROW + 30];
  const heading = 'Median time ÷ direct use of the driver. Further left is faster.';
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${width} ${height}" width="${width}" height="${height}" font-family="Helvetica, Arial, sans-serif" font-size="13" fill="${INK}">`,
    `<title>${heading}</title>`,
    `<rect width="${width}" height="${height}" fill="#fff"/>`,
    text(12, 28, heading, 'font-size="16" font-weight="bold"'),
    ...Object.keys(MARKS).flatMap((name, at) => [
      mark(name, 18 + at * 105, 54),
      text(30 + at * 105, 58, name),
    ]),
    ...titles.flatMap((title, row) => [
      ...(row % 2 === 0
        ? [`<rect y="${TOP + row * ROW}" width="${width}" height="${ROW}" fill="#f3f5f8"/>`]
        : []),
      text(12, TOP + (row + 0.5) * ROW + 4, title),
    ]),
    ...databases.flatMap((database, at) =>
      panel(rowsOf(results, database), database, LABELS + at * (VALUE + PANEL + GAP)),
    ),
    '</svg>\n',
  ].join('\n');
}
