import { uuidv7 } from 'uuidv7';
import type { KeyedNavigation, Property } from '../../model/metadata.js';
import { ValueProblem } from '../../model/values.js';
import type { Stamped, Stamper } from '../../query/scoping/stamper.js';
import type { Codec, Dialect } from '../../sql/dialect.js';
import type { ColumnValues } from '../tracking/columns.js';
import { changedProperties, effectiveValue } from '../tracking/differences.js';
import type { Entry } from '../tracking/entry.js';
import { isFixed, isForeignKey } from '../tracking/graphs.js';
import type { Journal } from '../tracking/journal.js';
import { isHollow, layoutOf, partLeftOut, valueAt, type Layout } from '../tracking/layout.js';
import { isObject, ownedItems } from '../tracking/owned-lists.js';
import { Write, type Need } from './write.js';

/** Takes a problem with the value at a path from the object being written. */
export type Report = (path: string, message: string) => void;

/** Decides what every written row holds. Saves and bulk writes share it. */
export class Rows {
  private readonly codecs = new Map<Layout, Codec[]>();
  /** Rows of one class come in long runs. */
  private latest: { readonly layout: Layout; readonly codecs: Codec[] } | undefined;

  constructor(
    private readonly dialect: Dialect,
    private readonly stamper?: Stamper,
  ) {}

  /** `write.given` and `write.needs` must be set. */
  fillInsert(write: Write, holder: object, report: Report): void {
    const { layout, needs } = write;
    const { columns, type } = layout;
    const given = withStamps(write.given, this.stamper?.ofInsert(type));
    const codecs = this.codecsOf(layout);
    write.values = new Array<unknown>(columns.length);
    write.stored = new Array<unknown>(columns.length);
    for (let index = 0; index < columns.length; index++) {
      const column = columns[index];
      const { property } = column;
      const value = given[index];
      if (property.computed || (needs && isNeeded(write, property))) continue;
      if (property.rowVersion) {
        put(write, column, codecs[index], value || 1, report);
      } else if (property === type.discriminator?.property) {
        this.fillDiscriminator(write, column, report);
      } else if (value !== undefined && value !== null) {
        put(write, column, codecs[index], value, report);
      } else {
        this.fillMissing(write, holder, column, report);
      }
    }
    if (layout.ownedObjects.length > 0) checkOwnedObjects(write, holder, report);
  }

  /** Sets the columns that changed, which may be none. */
  fillUpdate(write: Write, report: Report): void {
    const { layout, type } = write;
    const entry = write.entry!;
    const codecs = this.codecsOf(layout);
    const given = (write.given = entry.values());
    write.values = entry.original.slice();
    write.stored = new Array<unknown>(given.length);
    write.columns = changedProperties(entry, given);
    for (const property of write.columns) {
      const { index, name } = property;
      const value = effectiveValue(entry, property, given[index]);
      if (isFixed(type, property)) {
        report(
          name,
          'identifies the row, its class or its tenant, and cannot change. Remove the entity and add a new one',
        );
      } else if (isNeeded(write, property)) {
        write.values[index] = undefined;
      } else if (value === undefined) {
        report(name, `is undefined. Give it a value${property.nullable ? ', or null to clear it' : ''}`);
      } else if (value !== null) {
        put(write, layout.columns[index], codecs[index], value, report);
      } else if (property.nullable || isInAbsentObject(entry.entity, property)) {
        write.values[index] = write.stored[index] = null;
      } else {
        report(name, 'must not be null');
      }
    }
    if (layout.ownedObjects.length > 0) {
      checkOwnedObjects(write, entry.entity, report);
      checkNoPartLeftOut(write, report);
    }
    write.needs &&= needsOfColumns(write.needs, write.columns);
    write.advancesVersion = type.rowVersion !== undefined;
  }

  /** Adds columns to an update, but for those that it sets already. */
  stamp(write: Write, stamps: Stamped, report: Report): void {
    const { layout } = write;
    for (const [property, value] of stamps) {
      const { index } = property;
      if (write.columns.includes(property)) continue;
      write.columns = [...write.columns, property];
      write.receive([property]);
      if (value === null) write.values[index] = write.stored[index] = null;
      else put(write, layout.columns[index], this.codecsOf(layout)[index], value, report);
    }
  }

  /** The rows of an owned list, each followed by those of its own lists. */
  listRows(owner: Write, holder: object, list: KeyedNavigation, report: Report, rows: Write[]): void {
    const items = ownedItems(holder, list) ?? (owner.kind === 'insert' ? [] : undefined);
    if (!Array.isArray(items)) return report(list.name, 'must be an array');
    const layout = layoutOf(list.target);
    const { foreignKey } = list;
    const written: { item: object; row: Write }[] = [];
    (owner.lists ??= new Map()).set(list, written);
    for (const [position, item] of items.entries()) {
      const reportItem: Report = (path, message) =>
        report(`${list.name}[${position}]${path && `.${path}`}`, message);
      if (!isObject(item)) {
        reportItem('', 'must be an object');
        continue;
      }
      const row = new Write('insert', layout);
      const given = layout.read(item);
      given[list.target.key.at(-1)!.index] = position;
      row.given = given;
      row.needs = [{ foreignKey, principal: owner }];
      this.fillInsert(row, item, reportItem);
      rows.push(row);
      written.push({ item, row });
      for (const inner of layout.ownedLists) this.listRows(row, item, inner, reportItem, rows);
    }
  }

  /** Sets a column to a value that comes from another row. */
  putKept(write: Write, property: Property, kept: unknown): void {
    const column = write.layout.columns[property.index];
    const { store } = this.codecsOf(write.layout)[property.index];
    const value = (write.values[property.index] = column.adopt(kept));
    write.stored[property.index] = store && value !== null ? store(column.plainOf(value)) : value;
  }

  private fillDiscriminator(write: Write, column: ColumnValues, report: Report): void {
    const { property, value } = write.type.discriminator!;
    const given = write.given[property.index];
    if (value === undefined) report('', 'is an abstract base. Add an entity of a class that derives from it');
    else if (given == null || column.holds(given, value)) this.putKept(write, property, value);
    else report(property.name, 'names another class than the entity has. Leave it undefined');
  }

  private fillMissing(write: Write, holder: object, column: ColumnValues, report: Report): void {
    const { property } = column;
    const { index, generated, default: fallback } = property;
    const isUnset = write.given[index] === undefined || (generated && !property.nullable);
    if (isInAbsentObject(holder, property)) {
      write.values[index] = write.stored[index] = null;
      return;
    }
    if (isUnset && (generated === 'identity' || fallback?.kind === 'sql' || fallback?.kind === 'now')) return;
    const value = isUnset ? defaultValue(column) : null;
    if (value != null) put(write, column, this.codecsOf(write.layout)[index], value, report);
    else if (property.nullable) write.values[index] = write.stored[index] = null;
    else report(property.name, isUnset ? 'is required' : 'must not be null');
  }

  /** By property index. */
  codecsOf(layout: Layout): Codec[] {
    return this.latest?.layout === layout ? this.latest.codecs : this.switchTo(layout);
  }

  private switchTo(layout: Layout): Codec[] {
    let codecs = this.codecs.get(layout);
    if (!codecs) {
      codecs = layout.type.properties.map(({ type }) => this.dialect.codec(type));
      this.codecs.set(layout, codecs);
    }
    this.latest = { layout, codecs };
    return codecs;
  }
}

function withStamps(given: readonly unknown[], stamps: Stamped | undefined): readonly unknown[] {
  if (!stamps?.length) return given;
  const values = given.slice();
  for (const [{ index }, value] of stamps) values[index] ??= value;
  return values;
}

function put(
  write: Write,
  column: ColumnValues,
  { store, decode }: Codec,
  value: unknown,
  report: Report,
): void {
  const { index, name } = column.property;
  try {
    const plain = column.normalize(value);
    const kept = column.keep(plain);
    // The copy goes to the driver, since the entity's own bytes may be edited before they are sent.
    const safe = column.isTimestamp ? plain : kept;
    write.stored[index] = store ? store(safe) : safe;
    write.values[index] = kept;
    if (column.isTimestamp && column.property.type.storedAs && decode) {
      // Such a column may cut parts of a second, and the entity must then hold what the row does.
      write.values[index] = column.keep(decode(write.stored[index]));
      write.receive([column.property]);
    }
  } catch (error) {
    if (!(error instanceof ValueProblem)) throw error;
    report(name, error.message);
  }
}

/** The default that Mortise itself gives a new row, if there is one. */
function defaultValue(column: ColumnValues): unknown {
  const { generated, default: fallback } = column.property;
  if (generated === 'uuid') return column.valueOf(uuidv7());
  if (fallback?.kind === 'function') return fallback.make();
  return fallback?.kind === 'value' ? column.valueOf(column.keep(fallback.plain)) : undefined;
}

/** Lets hooks and validators see the defaults and nulls that a new entity will be stored with. */
export function assignDefaults(journal: Journal, entry: Entry, stamper: Stamper): void {
  if (entry.status !== 'added') return;
  for (const [property, value] of stamper.ofInsert(entry.type)) {
    if (entry.value(property) == null)
      entry.assign(journal, property, value instanceof Date ? new Date(value) : value);
  }
  for (const column of entry.layout.columns) {
    const { property } = column;
    if (isForeignKey(entry.type, property) || entry.value(property) !== undefined) continue;
    const hasSource = property.default ?? property.computed ?? property.generated;
    const value = hasSource ? defaultValue(column) : property.nullable ? null : undefined;
    if (value !== undefined) entry.assign(journal, property, value);
  }
}

function isNeeded({ needs }: Write, property: Property): boolean {
  if (needs) for (const need of needs) if (need.foreignKey.properties.includes(property)) return true;
  return false;
}

function needsOfColumns(needs: readonly Need[], columns: readonly Property[]): Need[] {
  return needs.filter(need => need.foreignKey.properties.some(property => columns.includes(property)));
}

function checkNoPartLeftOut({ type, columns, values }: Write, report: Report): void {
  const filled = columns.filter(({ index }) => values[index] != null);
  const missing = partLeftOut(type, filled, ({ index }) => values[index] === undefined);
  if (missing && !columns.includes(missing)) report(missing.name, 'is required');
}

function isInAbsentObject(holder: object, { owner }: Property): boolean {
  return owner !== undefined && valueAt(holder, owner.path) == null;
}

function checkOwnedObjects(write: Write, holder: object, report: Report): void {
  for (const owned of write.layout.ownedObjects) {
    if (owned.owner && valueAt(holder, owned.owner.path) == null) continue;
    const value = valueAt(holder, owned.path);
    if (value == null) {
      if (!owned.nullable && (value === null || write.kind === 'insert')) report(owned.name, 'is required');
    } else if (!isObject(value)) {
      report(owned.name, 'must be an object');
    } else if (isHollow(owned, holder, write.values)) {
      report(
        owned.name,
        'has only nulls, and would be read back as null. Give it a value, or set it to null',
      );
    }
  }
}
