import { QueryError, ValidationError } from '../../errors/index.js';
import type { Property } from '../../model/metadata.js';
import { ValueProblem } from '../../model/values.js';
import type { View } from '../../query/scoping/view.js';
import type { Dialect } from '../../sql/dialect.js';
import type { RunOptions, Session, StoredRow } from '../../sql/session.js';
import { nextVersion } from '../../sql/write-dialect.js';
import { lazily, newList } from '../maps.js';
import type { Snapshot } from '../tracking/columns.js';
import { identityAt } from '../tracking/entry.js';
import { Rows } from './rows.js';
import { byShape, statementsOf, type MatchStatement } from './statements.js';
import { confineToTenant } from './tenant-checks.js';
import { isKeyKnown, type Write } from './write.js';

/** At least one of these writes did not find its row. */
export class RowsMissed extends Error {
  constructor(readonly suspects: readonly Write[]) {
    super('A row was not found as it was read.');
  }
}

/** Takes the next batch of a source if all its rows are alike. Otherwise that batch stays, to be sent by itself. */
export type Following = (isAlike: (write: Write) => boolean) => readonly Write[] | undefined;

/** Sends writes to the database, and puts what comes back into them. */
export class Batches {
  private readonly dialect: Dialect;
  private readonly rows: Rows;

  constructor(
    private readonly session: Session,
    private readonly view: View | undefined,
    private readonly options?: RunOptions,
  ) {
    this.dialect = session.dialect;
    this.rows = new Rows(session.dialect);
  }

  /** Rows that only need earlier ones to be there, and not their generated keys, follow them in one batch. */
  async sendAll(steps: readonly Write[][]): Promise<void> {
    for (let at = 0; at < steps.length;) {
      let writes = steps[at++];
      const shape = at < steps.length ? this.soleInsertShape(writes) : undefined;
      if (shape !== undefined) writes = writes.slice();
      while (
        shape !== undefined &&
        steps[at]?.[0].type === writes[0].type &&
        this.soleInsertShape(steps[at]) === shape
      ) {
        for (const write of steps[at++]) writes.push(write);
      }
      await this.send(writes);
    }
  }

  /** The writes are of one kind, and none needs a value that another has yet to get. */
  async send(writes: readonly Write[]): Promise<void> {
    const { kind } = writes[0];
    for (const write of writes) if (write.needs) this.takeKeys(write);
    confineToTenant(writes, this.view);
    for (const group of this.grouped(writes)) {
      if (kind === 'insert') await this.insert(group);
      else await (kind === 'update' ? this.update(group) : this.delete(group));
    }
  }

  /** Inserts rows of one table whose generated values nobody needs. */
  async load(writes: readonly Write[], following?: Following): Promise<void> {
    for (const write of writes) if (write.needs) this.takeKeys(write);
    confineToTenant(writes, this.view);
    const groups = this.grouped(writes);
    for (const group of groups) {
      const [sample] = group;
      const statements = statementsOf(this.dialect, sample.type);
      const isAlike = (write: Write): boolean =>
        write.layout === sample.layout && statements.looksAlike(write, sample);
      const inserts = statements.inserts(sample, true);
      for (const { columns, run } of inserts) {
        const more = (): unknown[][] | undefined => {
          const next = groups.length === 1 && inserts.length === 1 ? following?.(isAlike) : undefined;
          return next && storedRows(next, columns);
        };
        await run(this.session, storedRows(group, columns), this.options, more);
      }
    }
  }

  /** These properties of the row that each write matches, by index, or `undefined` if there is none. */
  async read(
    writes: readonly Write[],
    propertiesOf: (write: Write) => readonly Property[],
    lock = this.session.inTransaction,
  ): Promise<Map<Write, Snapshot | undefined>> {
    const found = new Map<Write, Snapshot | undefined>();
    confineToTenant(writes, this.view);
    for (const group of byShape(this.dialect, writes)) {
      const [sample] = group;
      const byKey = new Map<unknown, Write[]>();
      for (const write of group) lazily(byKey, identityAt(write.expected, write.key), newList).push(write);
      const distinct = [...byKey.values()].map(twins => twins[0]);
      const values: (Snapshot | undefined)[] = distinct.map(() => []);
      for (const statement of statementsOf(this.dialect, sample.type).reads(
        sample,
        propertiesOf(sample),
        lock,
      )) {
        const rows = await statement.run(this.session, this.matchRows(statement, distinct), this.options);
        rows.forEach((row, at) => {
          if (!row) values[at] = undefined;
          else if (values[at]) this.decode(sample, statement.returning, row, values[at]);
        });
      }
      [...byKey.values()].forEach((twins, at) => twins.forEach(write => found.set(write, values[at])));
    }
    return found;
  }

  /** Rows that bring their own key go first, so that a generated one cannot take it. */
  grouped(writes: readonly Write[]): Write[][] {
    const groups = byShape(this.dialect, writes);
    const lacksKey = ([{ key, values }]: Write[]): number =>
      Number(key.some(p => values[p.index] === undefined));
    return groups.length > 1 && writes[0].kind === 'insert'
      ? groups.sort((a, b) => lacksKey(a) - lacksKey(b))
      : groups;
  }

  /** Splits inserts where their statement or their `formOf` changes, keeping their order. */
  runsOf(writes: readonly Write[], formOf?: (write: Write) => string): Write[][] {
    const runs: Write[][] = [];
    let previous: string | undefined;
    for (const write of writes) {
      const shape = `${write.type.name} ${statementsOf(this.dialect, write.type).shapeOf(write)} ${formOf?.(write) ?? ''}`;
      if (shape === previous) runs[runs.length - 1].push(write);
      else runs.push([write]);
      previous = shape;
    }
    return runs;
  }

  /** Undefined unless the writes could go out now, by one statement, into a table that points at itself. */
  private soleInsertShape(writes: readonly Write[]): string | undefined {
    const [{ kind, type }] = writes;
    const isSelfReferencing = type.foreignKeys.some(({ principal }) => principal.root === type.root);
    if (kind !== 'insert' || !isSelfReferencing || type.inheritance === 'tablePerType') return undefined;
    if (!writes.every(write => write.type === type && (write.needs ?? []).every(isKeyKnown)))
      return undefined;
    for (const write of writes) if (write.needs) this.takeKeys(write);
    const statements = statementsOf(this.dialect, type);
    const shape = statements.shapeOf(writes[0]);
    return writes.every(write => statements.shapeOf(write) === shape) ? shape : undefined;
  }

  private takeKeys(write: Write): void {
    for (const { foreignKey, principal } of write.needs!) {
      const { properties, principalKey } = foreignKey;
      write.receive(properties);
      for (let part = 0; part < properties.length; part++) {
        try {
          this.rows.putKept(write, properties[part], principal.values[principalKey[part].index]);
        } catch (error) {
          if (!(error instanceof ValueProblem)) throw error;
          throw new ValidationError([
            { set: write.type.name, path: properties[part].name, message: error.message },
          ]);
        }
      }
    }
  }

  private async insert(writes: readonly Write[]): Promise<void> {
    for (const { columns, returning, run } of statementsOf(this.dialect, writes[0].type).inserts(writes[0])) {
      const returned = await run(this.session, storedRows(writes, columns), this.options);
      if (returning.length === 0) continue;
      for (let at = 0; at < writes.length; at++) {
        const write = writes[at];
        this.decode(write, returning, returned[at], write.values);
        write.receive(returning);
        // The tables of derived classes need the key.
        if (write.type.base)
          returning.forEach(({ index }, position) => (write.stored[index] = returned[at][position]));
      }
    }
  }

  private async update(writes: Write[]): Promise<void> {
    const [sample] = sortByKey(writes);
    if (sample.type.base && sample.type.inheritance === 'tablePerType') await this.checkClass(writes);
    for (const statement of statementsOf(this.dialect, sample.type).updates(sample)) {
      const { rowCount, rows } = await statement.run(
        this.session,
        this.matchRows(statement, writes),
        this.options,
      );
      checkCount(writes, rowCount);
      if (statement.returning.length === 0 || !sample.mustMatch) continue;
      writes.forEach((write, at) => {
        this.decode(write, statement.returning, rows[at]!, write.values);
        write.receive(statement.returning);
      });
    }
    const { rowVersion } = sample.type;
    if (!sample.mustMatch || sample.tokens.length === 0) return;
    for (const { values, expected, tokens, advancesVersion } of writes) {
      if (rowVersion && tokens.includes(rowVersion) && !this.dialect.writes.generatesVersion?.(rowVersion)) {
        const version = expected[rowVersion.index] as number;
        values[rowVersion.index] = advancesVersion ? nextVersion(rowVersion, version) : version;
      }
      // A row in a cycle is written again.
      for (const { index } of tokens) if (values[index] !== undefined) expected[index] = values[index];
    }
  }

  /** An update of a base's columns would also find a row of another class that has the key. */
  private async checkClass(writes: readonly Write[]): Promise<void> {
    const presumed = writes.filter(write => write.mustMatch && write.entry?.isPresumed);
    const found = await this.read(presumed, () => []);
    if (presumed.some(write => !found.get(write))) throw new RowsMissed(presumed);
  }

  private async delete(writes: Write[]): Promise<void> {
    const [sample] = sortByKey(writes);
    for (const statement of statementsOf(this.dialect, sample.type).deletes(sample)) {
      const rowCount = await statement.run(this.session, this.matchRows(statement, writes), this.options);
      if (!statement.isOptional) checkCount(writes, rowCount);
    }
  }

  private matchRows({ columns, match }: MatchStatement<unknown>, writes: readonly Write[]): unknown[][] {
    const matched = [...match.key, ...match.tokens].map(({ index, type }) => ({
      index,
      column: writes[0].layout.columns[index],
      encode: this.dialect.codec(type).encode,
    }));
    return writes.map(({ stored, expected }) => {
      const row = new Array<unknown>(columns.length + matched.length);
      let position = 0;
      for (const { index } of columns) row[position++] = stored[index];
      for (const { index, column, encode } of matched) {
        const plain = column.plainOf(expected[index]);
        row[position++] = encode && plain !== null ? encode(plain) : plain;
      }
      return row;
    });
  }

  private decode({ layout }: Write, properties: readonly Property[], row: StoredRow, values: Snapshot): void {
    const codecs = this.rows.codecsOf(layout);
    for (let position = 0; position < properties.length; position++) {
      const { index, label, isKey } = properties[position];
      const stored = row[position];
      if (stored === null && isKey)
        throw new QueryError(`${label} is mapped as generated, but the database gave it no value.`);
      const { decode } = codecs[index];
      try {
        values[index] = layout.columns[index].keep(decode && stored !== null ? decode(stored) : stored);
      } catch (error) {
        throw error instanceof ValueProblem
          ? new QueryError(`The stored value of ${label} ${error.message}.`)
          : error;
      }
    }
  }
}

export function storedRows(writes: readonly Write[], columns: readonly Property[]): unknown[][] {
  const { properties } = writes[0].type;
  if (columns.length === properties.length && columns.every((property, at) => property.index === at)) {
    return writes.map(write => write.stored);
  }
  const indexes = columns.map(property => property.index);
  return writes.map(({ stored }) => {
    const row = new Array<unknown>(indexes.length);
    for (let position = 0; position < row.length; position++) row[position] = stored[indexes[position]];
    return row;
  });
}

/** Writers that lock rows in the same order do not deadlock. */
function sortByKey(writes: Write[]): Write[] {
  const { index } = writes[0].key[0];
  return writes.sort((a, b) => {
    const left = a.expected[index] as number;
    const right = b.expected[index] as number;
    return left < right ? -1 : left > right ? 1 : 0;
  });
}

function checkCount(writes: readonly Write[], rowCount: number): void {
  const [{ mustMatch, type }] = writes;
  if (!mustMatch || rowCount === writes.length) return;
  if (rowCount < writes.length) throw new RowsMissed(writes);
  throw new QueryError(
    `Several rows of ${type.name} have the same key, so nothing was saved. Map a key that is unique.`,
  );
}
