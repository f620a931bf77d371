import type { EntityType } from '../../model/metadata.js';
import type { StoredRow } from '../../sql/session.js';
import { identityOf } from '../keys/identity.js';
import { assignPath, constructorOf } from './construction.js';
import type { Reader, Run } from './reader.js';
import type { Conversion, EntityShape, ObjectShape, PresenceColumns, Shape, Variant } from './shape.js';

/** `plain` holds the plain values of the entity that is being made. */
type Read = (row: StoredRow, position: number, run: Run, plain?: readonly unknown[]) => unknown;

function converted(value: unknown, convert: Conversion): unknown {
  return convert && value !== null ? convert(value) : value;
}

function unlessAbsent(presence: PresenceColumns, read: Read): Read {
  return presence === undefined
    ? read
    : (row, position, run, plain) =>
        presence.every(index => row[index] === null) ? null : read(row, position, run, plain);
}

/** The reader for where code generation is forbidden. */
export function closureReader(root: Shape, tracks: boolean): Reader {
  const hierarchies: EntityType[] = [];

  function readerFor(shape: Shape): Read {
    switch (shape.kind) {
      case 'column':
        return row => converted(row[shape.index], shape.decode);
      case 'property':
        return (_row, _position, _run, plain) => converted(plain![shape.index], shape.toValue);
      case 'constant':
        return (_row, _position, run) => shape.read(run.values);
      case 'load':
        return (_row, position, run) => {
          const items = run.loads[shape.index](position);
          return shape.firstOnly ? (items[0] ?? null) : items;
        };
      case 'entity':
        return unlessAbsent(shape.presence, entityReader(shape));
      case 'object':
        return unlessAbsent(shape.presence, objectReader(shape));
    }
  }

  function objectReader({ of, fields }: ObjectShape): Read {
    const readers = fields.map(([name, shape]) => [name, readerFor(shape)] as const);
    const Blank = of === 'array' ? Array : of === 'object' ? Object : constructorOf(of);
    return (row, position, run, plain) => {
      const object = new Blank() as Record<string, unknown>;
      for (const [name, read] of readers) object[name] = read(row, position, run, plain);
      return object;
    };
  }

  function entityReader({ variants, choose, tracking }: EntityShape): Read {
    const hierarchy = tracks && tracking ? hierarchies.push(tracking) - 1 : undefined;
    const readers = variants.map(variant => variantReader(variant, hierarchy));
    return choose ? (row, position, run) => readers[choose(row)](row, position, run) : readers[0];
  }

  function variantReader({ type, columns, object, includes }: Variant, hierarchy: number | undefined): Read {
    const make = objectReader(object);
    const navigations = includes.map(include => ({ ...include, read: readerFor(include.shape) }));
    return (row, position, run) => {
      const plainAt = (index: number): unknown => converted(row[columns[index].index], columns[index].decode);
      const identities = hierarchy === undefined ? undefined : run.identities[hierarchy];
      const identity = identities && identityOf(type.key.map(key => plainAt(key.index)));
      let entity = identities?.find(identity);
      if (entity === undefined) {
        const plain = columns.map((_, index) => plainAt(index));
        entity = make(row, position, run, plain) as object;
        identities?.add(identity, entity, type, plain);
      }
      for (const { navigation, complete, read } of navigations) {
        const loaded = read(row, position, run) as object | null;
        if (identities) run.tracker.navigationLoaded(entity, navigation, loaded, complete);
        else assignPath(entity, navigation.path, loaded);
      }
      return entity;
    };
  }

  return { read: readerFor(root), hierarchies };
}
