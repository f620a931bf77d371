import { defineModel, entity, t, type Column } from '../../src/index.js';
import type { Target } from '../support/index.js';

// The columns differ from case to case, so these tests give up the compiler's help.
export type AnyColumn = Column<never> | { nullable(): unknown };

export const instant = (text: string) => new Date(text);
export const UUID = '0190a8f0-7c3e-7abc-8def-0123456789ab';

export function modelOf(columns: Record<string, AnyColumn>) {
  class Row {}
  class Holder {}
  const nullable = Object.fromEntries(
    Object.entries(columns).map(([name, column]) => [name, column.nullable()]),
  );
  return defineModel({
    holders: entity(Holder, { id: t.int().key(), items: t.hasMany(() => Row, 'holderId') } as never),
    items: entity(Row, { id: t.int().key(), holderId: t.int().nullable(), ...nullable } as never),
  });
}

export async function save(db, ...rows: object[]) {
  const uow = db.unitOfWork();
  for (const row of rows) uow.items.create(row);
  await uow.saveChanges();
}

export function withColumns(target: Target, columns: AnyColumn[], options = {}) {
  return target.open(
    modelOf(Object.fromEntries(columns.map((column, index) => [`c${index}`, column]))),
    options,
  );
}
