import type { BulkLoad, Connection as Link } from 'tedious';
import { parseInstant } from '../shared/date-text.js';
import type { Conversion } from '../shared/decoders.js';
import type { SqlType, Tedious } from './values.js';

interface BulkColumn extends SqlType {
  readonly name: string;
}

/** The first chunk of a copy, as JSON. Each further one is a JSON array of rows of stored values. */
export interface BulkTarget {
  readonly table: string;
  readonly columns: readonly BulkColumn[];
}

type TypeName = keyof Tedious['TYPES'];

const INTEGERS: Readonly<Record<number, TypeName>> = { 1: 'TinyInt', 2: 'SmallInt', 4: 'Int', 8: 'BigInt' };

const same: Conversion = value => value;
const toDate: Conversion = value => new Date(parseInstant(value as string));

/** The driver's type for the column and what it takes, where that loses nothing. */
function carrierOf({ type, length }: SqlType): readonly [TypeName, Conversion] | undefined {
  switch (type) {
    case 'IntN':
      return carrierOf({ type: INTEGERS[length!], nullable: true });
    case 'TinyInt':
    case 'SmallInt':
    case 'Int':
      return [type, Number];
    case 'BigInt':
      return [type, value => BigInt(value as string)];
    case 'Bit':
    case 'BitN':
      return ['Bit', Boolean];
    case 'Float':
    case 'FloatN':
      return length === 4 ? undefined : ['Float', Number];
    case 'NVarChar':
    case 'UniqueIdentifier':
      return [type, same];
    case 'VarBinary':
      return [type, value => Buffer.from(value as string, 'hex')];
    case 'Date':
    case 'DateTime2':
      return [type, toDate];
    default:
      return undefined;
  }
}

export function canLoad(column: SqlType): boolean {
  return carrierOf(column) !== undefined;
}

/** Starts a load that checks constraints, fires triggers and keeps nulls, as an INSERT does. */
export function startLoad(
  { TYPES }: Tedious,
  link: Link,
  source: Iterable<string>,
  done: (error: Error | null | undefined, rowCount?: number) => void,
): BulkLoad {
  const [header, ...chunks] = source;
  const { table, columns } = JSON.parse(header) as BulkTarget;
  const load = link.newBulkLoad(table, { checkConstraints: true, fireTriggers: true, keepNulls: true }, done);
  const conversions = columns.map(column => {
    const [type, convert] = carrierOf(column)!;
    const { length: bytes = 0, scale, nullable } = column;
    const length = bytes > 8000 ? Infinity : type === 'NVarChar' ? bytes / 2 : bytes;
    load.addColumn(column.name, TYPES[type], {
      nullable,
      ...(type.includes('Var') && { length }),
      ...(scale !== undefined && { scale }),
    });
    return convert;
  });
  function* rows(): Iterable<unknown[]> {
    for (const chunk of chunks)
      for (const row of JSON.parse(chunk) as unknown[][])
        yield row.map((value, at) => (value === null ? null : conversions[at](value)));
  }
  link.execBulkLoad(load, rows());
  return load;
}
