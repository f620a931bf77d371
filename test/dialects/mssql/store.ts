import { defineModel, entity, t, type Decimal } from '../../../src/index.js';

export class Maker {
  id!: number;
  name!: string;
  parentId!: number | null;
  parent?: Maker | null;
  items?: Item[];
}

export class Item {
  id!: number;
  name!: string | null;
  price!: Decimal;
  active!: boolean;
  seenAt!: Date | null;
  makerId!: number;
  version!: number;
  maker?: Maker;
}

export class Note {
  code!: string;
  body!: string;
  title!: string | null;
  token!: string | null;
  data!: { n?: number; s?: string; list?: number[] } | null;
  words!: string[] | null;
  file!: Uint8Array | null;
  noteCode!: string | null;
  note?: Note | null;
  replies?: Note[];
}

/** As EF Core would have made it. */
class Order {
  id!: string;
  number!: string;
  total!: Decimal;
  placedAt!: Date;
  version!: number;
}

class Ticket {
  id!: number;
}

class Price {
  id!: number;
  amount!: number;
  itemId!: number | null;
}

const id = t.int().key().generated();

export const store = defineModel(
  {
    makers: entity(Maker, {
      id,
      name: t.string(40).unique(),
      parentId: t.int().nullable(),
      parent: t.belongsTo(() => Maker),
      items: t.hasMany(() => Item),
    }),
    items: entity(
      Item,
      {
        id,
        name: t.string(40).nullable().unique().comment('As on the label'),
        price: t.decimal(10, 2),
        active: t.boolean().default(true),
        seenAt: t.timestamp().nullable(),
        makerId: t.int(),
        version: t.rowVersion({ maintainedBy: 'database' }),
        maker: t.belongsTo(() => Maker),
      },
      { checks: { price_positive: '"price" >= 0' } },
    ),
    notes: entity(
      Note,
      {
        code: t.string().key(),
        body: t.string(),
        title: t.string(80).nullable(),
        token: t.uuid().nullable(),
        data: t.json<Note['data']>().nullable(),
        words: t.array(t.string()).nullable(),
        file: t.bytes().nullable(),
        noteCode: t.string().nullable(),
        note: t.belongsTo(() => Note, 'noteCode'),
        replies: t.hasMany(() => Note, 'noteCode'),
      },
      { indexes: [{ on: ['title', 'body'], fullText: true }] },
    ),
    orders: entity(
      Order,
      {
        id: t.uuid().type('uniqueidentifier').key().defaultSql('NEWSEQUENTIALID()'),
        number: t.string().type('varchar(20)'),
        total: t.decimal(19, 4).type('money'),
        placedAt: t.timestamp().type('datetime').defaultNow(),
        version: t.rowVersion({ maintainedBy: 'database' }).type('rowversion'),
      },
      { schema: 'sales' },
    ),
    tickets: entity(Ticket, { id }),
    prices: entity(Price, { id, amount: t.int(), itemId: t.int().nullable() }, { temporal: true }),
  },
  {
    naming: 'snake_case',
    functions: {
      stockOf: t.scalarFunction({ parameters: { makerId: t.int() }, returns: t.int() }),
      namesOf: t.tableFunction({ parameters: { makerId: t.int() }, returns: { itemName: t.string() } }),
    },
    procedures: {
      restock: t.procedure({
        parameters: { itemId: t.int(), amount: t.inputOutput(t.int()), price: t.output(t.decimal(6, 2)) },
        results: [{ itemName: t.string() }],
      }),
    },
  },
);
