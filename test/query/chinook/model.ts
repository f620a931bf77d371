import { defineModel, entity, t, type Decimal, type NameCase } from '../../../src/index.js';

export class Artist {
  id!: number;
  name!: string | null;
  albums?: Album[];
}
export class Album {
  id!: number;
  title!: string;
  artistId!: number;
  artist?: Artist;
  tracks?: Track[];
}
export class Genre {
  id!: number;
  name!: string | null;
  tracks?: Track[];
}
export class Playlist {
  id!: number;
  name!: string | null;
  tracks?: Track[];
}
export class Track {
  id!: number;
  name!: string;
  albumId!: number | null;
  mediaTypeId!: number;
  genreId!: number | null;
  composer!: string | null;
  milliseconds!: number;
  bytes!: number | null;
  unitPrice!: Decimal;
  album?: Album | null;
  genre?: Genre | null;
  lines?: InvoiceLine[];
  playlists?: Playlist[];
}
export class Employee {
  id!: number;
  firstName!: string;
  lastName!: string;
  title!: string | null;
  reportsTo!: number | null;
  city!: string | null;
  birthDate!: Date | null;
  hireDate!: Date | null;
  manager?: Employee | null;
  reports?: Employee[];
  customers?: Customer[];
}
export class Customer {
  id!: number;
  firstName!: string;
  lastName!: string;
  company!: string | null;
  city!: string | null;
  state!: string | null;
  country!: string | null;
  fax!: string | null;
  email!: string;
  supportRepId!: number | null;
  supportRep?: Employee | null;
  invoices?: Invoice[];
}
export class Invoice {
  id!: number;
  customerId!: number;
  invoiceDate!: Date;
  billingCountry!: string | null;
  billingState!: string | null;
  total!: Decimal;
  customer?: Customer;
  lines?: InvoiceLine[];
}
export class InvoiceLine {
  id!: number;
  invoiceId!: number;
  trackId!: number;
  unitPrice!: Decimal;
  quantity!: number;
  invoice?: Invoice;
  track?: Track;
}

/** The naming convention alone fits the model to each database's script. */
export function chinookModel(nameCase: NameCase) {
  const id = t.int().key().generated();
  const text = t.string().nullable();
  const money = t.decimal(10, 2);
  const instant = t.timestamp().type({ postgres: 'timestamp' });
  return defineModel(
    {
      artists: entity(Artist, { id, name: text, albums: t.hasMany(() => Album) }),
      albums: entity(Album, {
        id,
        title: t.string(),
        artistId: t.int(),
        artist: t.belongsTo(() => Artist),
        tracks: t.hasMany(() => Track),
      }),
      genres: entity(Genre, { id, name: text, tracks: t.hasMany(() => Track) }),
      playlists: entity(Playlist, { id, name: text, tracks: t.manyToMany(() => Track) }),
      tracks: entity(Track, {
        id,
        name: t.string(),
        albumId: t.int().nullable(),
        mediaTypeId: t.int(),
        genreId: t.int().nullable(),
        composer: text,
        milliseconds: t.int(),
        bytes: t.int().nullable(),
        unitPrice: money,
        album: t.belongsTo(() => Album),
        genre: t.belongsTo(() => Genre),
        lines: t.hasMany(() => InvoiceLine),
        playlists: t.manyToMany(() => Playlist),
      }),
      employees: entity(Employee, {
        id,
        firstName: t.string(),
        lastName: t.string(),
        title: text,
        reportsTo: t.int().nullable(),
        city: text,
        birthDate: instant.nullable(),
        hireDate: instant.nullable(),
        manager: t.belongsTo(() => Employee, 'reportsTo'),
        reports: t.hasMany(() => Employee),
        customers: t.hasMany(() => Customer),
      }),
      customers: entity(Customer, {
        id,
        firstName: t.string(),
        lastName: t.string(),
        company: text,
        city: text,
        state: text,
        country: text,
        fax: text,
        email: t.string(),
        supportRepId: t.int().nullable(),
        supportRep: t.belongsTo(() => Employee),
        invoices: t.hasMany(() => Invoice),
      }),
      invoices: entity(Invoice, {
        id,
        customerId: t.int(),
        invoiceDate: instant,
        billingCountry: text,
        billingState: text,
        total: money,
        customer: t.belongsTo(() => Customer),
        lines: t.hasMany(() => InvoiceLine),
      }),
      invoiceLines: entity(InvoiceLine, {
        id,
        invoiceId: t.int(),
        trackId: t.int(),
        unitPrice: money,
        quantity: t.int(),
        invoice: t.belongsTo(() => Invoice),
        track: t.belongsTo(() => Track),
      }),
    },
    { naming: { case: nameCase, tables: 'singular', keyColumn: '{entity}Id' } },
  );
}
