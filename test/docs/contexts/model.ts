// The model behind `db` and `uow` in the examples.
import { defineModel, entity, outboxTable, t } from 'mortise';
import * as the from './entities.js';

const id = t.int().key().generated();
const money = t.decimal(10, 2);

export const albumMapping = {
  id,
  title: t.string(160),
  year: t.int().nullable(),
  version: t.rowVersion(),
  deletedAt: t.timestamp().nullable(),
  artistId: t.int(),
  artist: t.belongsTo(() => the.Artist),
  tracks: t.hasMany(() => the.Track),
};

export const articleMapping = { id, title: t.string(), body: t.string() };

export const carMapping = {
  id,
  color: t.string(50),
  region: t.string(50),
  price: money,
  isDrivable: t.boolean(),
  listedUntil: t.timestamp(),
  makeId: t.int(),
  make: t.belongsTo(() => the.Make),
  driver: t.belongsTo(() => the.Chauffeur),
};

export const hospitalMapping = { id, name: t.string(), doctors: t.hasMany(() => the.Doctor) };

export const orderMapping = {
  id,
  status: t.enum(['open', 'paid']),
  total: money,
  version: t.rowVersion(),
  lines: t.hasMany(() => the.Line),
};

export const postMapping = {
  id,
  title: t.string(),
  slug: t.string(),
  version: t.rowVersion(),
  createdAt: t.timestamp(),
  createdBy: t.int().nullable(),
  updatedAt: t.timestamp(),
  updatedBy: t.int().nullable(),
  deletedAt: t.timestamp().nullable(),
};

export const projectMapping = { id, tenantId: t.int(), name: t.string() };

export const orders = entity(the.Order, orderMapping);

export const entities = {
  artists: entity(the.Artist, { id, name: t.string(120), albums: t.hasMany(() => the.Album) }),
  albums: entity(the.Album, albumMapping),
  genres: entity(the.Genre, { id, name: t.string() }),
  tracks: entity(the.Track, {
    id,
    name: t.string(),
    milliseconds: t.int(),
    rating: t.int().nullable(),
    price: money,
    published: t.boolean(),
    genreId: t.int().nullable(),
    albumId: t.int(),
    album: t.belongsTo(() => the.Album),
  }),
  customers: entity(the.Customer, {
    id,
    home: t.owned(the.Address, { street: t.string(), city: t.string() }).nullable(),
    phones: t.ownedMany(the.Phone, { number: t.string(20) }),
  }),
  employees: entity(the.Employee, {
    id,
    email: t.string(),
    city: t.string(),
    managerId: t.int().nullable(),
    reports: t.hasMany(() => the.Employee, 'managerId'),
  }),
  invoices: entity(the.Invoice, {
    id,
    customerId: t.int(),
    country: t.string(),
    date: t.timestamp(),
    total: money,
  }),
  orders,
  lines: entity(the.Line, {
    id,
    orderId: t.int(),
    quantity: t.int(),
    unitPrice: money,
    total: money,
    addedAt: t.timestamp(),
    token: t.string(32),
  }),
  makes: entity(the.Make, { id, isActive: t.boolean(), cars: t.hasMany(() => the.Car) }),
  drivers: entity(the.Chauffeur, { id }),
  cars: entity(the.Car, carMapping, { temporal: true }),
  posts: entity(the.Post, postMapping, { softDelete: 'deletedAt' }),
  articles: entity(the.Article, articleMapping),
  tags: entity(the.Tag, { id, name: t.string().unique() }),
  users: entity(the.User, { id, email: t.string().unique(), name: t.string() }),
  accounts: entity(the.Account, { id, balance: t.int() }),
  projects: entity(the.Project, projectMapping, { tenant: 'tenantId' }),
  audits: entity(the.Audit, { id, action: t.string(), properties: t.array(t.string()), at: t.timestamp() }),
  messages: outboxTable(),
};

export const model = defineModel(entities, {
  functions: {
    stockOf: t.scalarFunction({ parameters: { makeId: t.int() }, returns: t.int() }),
    carsFor: t.tableFunction({ parameters: { makeId: t.int() }, returns: () => the.Car }),
  },
  procedures: {
    restock: t.procedure({
      parameters: { carId: t.int(), amount: t.inputOutput(t.int()), name: t.output(t.string()) },
      results: [() => the.Car, { total: t.int() }],
    }),
  },
});
