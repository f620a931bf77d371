// The service's JSON. These schemas check requests, encode replies, make the OpenAPI description and type the storefront.
import { z } from 'zod';

export const Id = z.int32();
export const IdParameter = z
  .string()
  .regex(/^-?\d+$/)
  .transform(Number)
  .pipe(Id);
export const Text = z.string().regex(/^\P{Cc}*$/u, 'must not hold control characters');

function stampOf(version: number): string {
  const bytes = Buffer.alloc(8);
  bytes.writeUInt32BE(version, 4);
  return `${bytes.toString('base64url')}=`;
}

/** A row version as eight bytes of base64. Replies use the URL-safe alphabet, so a stamp fits in a path. */
export const TimeStamp = z.codec(z.string().regex(/^"?[\w+/-]{11}=?"?$/, 'must be a base64 stamp'), Id, {
  decode: text => Number(Buffer.from(text.replaceAll('"', ''), 'base64').readBigUInt64BE()),
  encode: stampOf,
});

const Instant = z.codec(z.iso.datetime(), z.date(), {
  decode: text => new Date(text),
  encode: date => date.toISOString(),
});

const optionalText = z.string().nullable();
const Row = z.object({ Id, TimeStamp });

export const Category = Row.extend({ CategoryName: optionalText });

export const Product = Row.extend({
  ProductId: Id,
  CategoryId: Id,
  CategoryName: optionalText,
  ModelName: optionalText,
  ModelNumber: optionalText,
  Description: optionalText,
  ProductImage: optionalText,
  ProductImageLarge: optionalText,
  ProductImageThumb: optionalText,
  IsFeatured: z.boolean(),
  UnitCost: z.number(),
  CurrentPrice: z.number(),
  UnitsInStock: z.int32(),
});

export const CartRecord = Product.extend({
  CustomerId: Id,
  DateCreated: Instant,
  Quantity: z.int32(),
  LineItemTotal: z.number(),
});

export const OrderDetail = Product.extend({
  OrderId: Id,
  Quantity: z.int32(),
  LineItemTotal: z.number().nullable(),
});

export const Order = Row.extend({
  CustomerId: Id,
  OrderDate: Instant,
  ShipDate: Instant,
  OrderTotal: z.number().nullable(),
});

export const OrderWithDetails = Order.extend({ OrderDetails: z.array(OrderDetail) });

export const Customer = Row.extend({ FullName: optionalText, EmailAddress: z.string() });

export const Session = z.object({ Customer, CsrfToken: z.string() });

export const Failure = z.object({
  Error: z.string(),
  Message: z.string(),
  StackTrace: z.string().optional(),
});

const EmailAddress = z.email().max(50).toLowerCase();

export const SignIn = z.object({ EmailAddress, Password: z.string().min(1).max(200) });

export const Registration = z.object({
  FullName: Text.trim().min(1).max(50),
  EmailAddress,
  Password: z.string().min(8).max(200),
});

export const NewCartRecord = z.object({ ProductId: Id, Quantity: z.int32().default(1) });

export const CartChange = Row.extend({ CustomerId: Id, ProductId: Id, Quantity: z.int32() });

export const Purchase = z.object({
  Id,
  EmailAddress,
  FullName: Text.max(50).nullish(),
  Cart: z
    .array(Row.extend({ CurrentPrice: z.number() }))
    .optional()
    .describe('The rows that the customer confirmed. If the cart or a price differs, nothing is bought.'),
});
