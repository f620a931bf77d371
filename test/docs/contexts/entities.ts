// The classes that the manual's examples speak of.
import type { Decimal } from 'mortise';

export class Artist {
  id!: number;
  name!: string;
  albums?: Album[];
}

export class Album {
  id!: number;
  title!: string;
  year!: number | null;
  version!: number;
  deletedAt!: Date | null;
  artistId!: number;
  artist?: Artist;
  tracks?: Track[];
}

export class Genre {
  id!: number;
  name!: string;
}

export class Track {
  id!: number;
  name!: string;
  milliseconds!: number;
  rating!: number | null;
  price!: Decimal;
  published!: boolean;
  genreId!: number | null;
  albumId!: number;
  album?: Album;
}

export class Address {
  street!: string;
  city!: string;
}

export class Phone {
  number!: string;
}

export class Customer {
  id!: number;
  home!: Address | null;
  phones!: Phone[];
}

export class Employee {
  id!: number;
  email!: string;
  city!: string;
  managerId!: number | null;
  reports?: Employee[];
}

export class Invoice {
  id!: number;
  customerId!: number;
  country!: string;
  date!: Date;
  total!: Decimal;
}

export class Order {
  id!: number;
  status!: 'open' | 'paid';
  total!: Decimal;
  version!: number;
  lines?: Line[];
}

export class Line {
  id!: number;
  orderId!: number;
  quantity!: number;
  unitPrice!: Decimal;
  total!: Decimal;
  addedAt!: Date;
  token!: string;
}

export class Make {
  id!: number;
  isActive!: boolean;
  cars?: Car[];
}

export class Chauffeur {
  id!: number;
}

export class Car {
  id!: number;
  color!: string;
  region!: string;
  price!: Decimal;
  isDrivable!: boolean;
  listedUntil!: Date;
  makeId!: number;
  make?: Make;
  driver?: Chauffeur | null;
}

export class Post {
  id!: number;
  title!: string;
  slug!: string;
  version!: number;
  createdAt!: Date;
  createdBy!: number | null;
  updatedAt!: Date;
  updatedBy!: number | null;
  deletedAt!: Date | null;
}

export class Article {
  id!: number;
  title!: string;
  body!: string;
}

export class Tag {
  id!: number;
  name!: string;
}

export class User {
  id!: number;
  email!: string;
  name!: string;
}

export class Member {
  id!: number;
  email!: string;
  handle!: string;
  city!: string;
  bio!: string | null;
  joinedAt!: Date;
  leftAt!: Date | null;
}

export class Account {
  id!: number;
  balance!: number;
}

export class Project {
  id!: number;
  tenantId!: number;
  name!: string;
}

export class Audit {
  id!: number;
  action!: string;
  properties!: string[];
  at!: Date;
}

export class Doctor {
  id!: number;
  age!: number;
}

export class Hospital {
  id!: number;
  name!: string;
  doctors?: Doctor[];
}

export class Animal {
  id!: number;
  name!: string;
}

export class Dog extends Animal {
  breed!: string;
}
