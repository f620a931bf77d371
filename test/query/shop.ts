import { defineModel, entity, t, type Decimal } from '../../src/index.js';

export class Maker {
  id!: number;
  name!: string;
  parentId!: number | null;
  parent?: Maker | null;
  children?: Maker[];
  items?: Item[];
}

export class Item {
  id!: number;
  name!: string | null;
  rank!: number | null;
  stock!: number;
  price!: Decimal;
  seenAt!: Date | null;
  active!: boolean;
  makerId!: number | null;
  version!: number;
  maker?: Maker | null;
  parts?: Part[];

  get label() {
    return `${this.name} (${this.price})`;
  }
}

export class Part {
  itemId!: number;
  code!: string;
  weight!: number;
  item?: Item;
}

export const shop = defineModel(
  {
    makers: entity(Maker, {
      id: t.int().key(),
      name: t.string(20),
      parentId: t.int().nullable(),
      parent: t.belongsTo(() => Maker),
      children: t.hasMany(() => Maker),
      items: t.hasMany(() => Item),
    }),
    items: entity(Item, {
      id: t.int().key(),
      name: t.string(20).nullable(),
      rank: t.int().nullable(),
      stock: t.int().default(0),
      price: t.decimal(6, 2).default('1.00'),
      seenAt: t.timestamp().nullable(),
      active: t.boolean().default(true),
      makerId: t.int().nullable(),
      version: t.rowVersion(),
      maker: t.belongsTo(() => Maker),
      parts: t.hasMany(() => Part),
    }),
    parts: entity(Part, {
      itemId: t.int().key(),
      code: t.string(10).key(),
      weight: t.int().default(0),
      item: t.belongsTo(() => Item),
    }),
  },
  { naming: 'snake_case' },
);

export const idsOf = (rows: readonly { id: number }[]) => rows.map(row => row.id);
export const range = (count: number) => Array.from({ length: count }, (_, index) => index + 1);
