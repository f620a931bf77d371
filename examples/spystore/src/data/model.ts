import { defineModel, entity, t } from 'mortise';
import { z } from 'zod';
import {
  Category,
  Customer,
  Order,
  OrderDetail,
  Product,
  Session,
  ShoppingCartRecord,
} from '../domain/entities.js';

const base = { id: t.int().key().generated(), timeStamp: t.rowVersion() };
// The database does all arithmetic on money, exactly. Twelve digits survive the trip through a number.
const money = t.decimal(12, 2).asNumber();
const image = t.string(150).nullable();

export const model = defineModel(
  {
    categories: entity(Category, {
      ...base,
      categoryName: t.string(50).nullable(),
      products: t.hasMany(() => Product),
    }),
    products: entity(
      Product,
      {
        ...base,
        categoryId: t.int(),
        modelName: t.string(50).nullable(),
        modelNumber: t.string(50).nullable(),
        description: t.string(3800).nullable(),
        productImage: image,
        productImageLarge: image,
        productImageThumb: image,
        isFeatured: t.boolean(),
        unitCost: money,
        currentPrice: money,
        unitsInStock: t.int(),
        category: t.belongsTo(() => Category),
      },
      { checks: { CK_Products_UnitsInStock: '"UnitsInStock" >= 0' } },
    ),
    customers: entity(
      Customer,
      {
        ...base,
        fullName: t.string(50).nullable(),
        emailAddress: t.string(50).unique('IX_Customers'),
        passwordHash: t.string(200),
        orders: t.hasMany(() => Order),
      },
      { validate: z.object({ emailAddress: z.email() }) },
    ),
    orders: entity(Order, {
      ...base,
      customerId: t.int(),
      orderDate: t.timestamp().defaultNow(),
      shipDate: t.timestamp().defaultNow(),
      customer: t.belongsTo(() => Customer),
      orderDetails: t.hasMany(() => OrderDetail),
    }),
    orderDetails: entity(OrderDetail, {
      ...base,
      orderId: t.int(),
      productId: t.int(),
      quantity: t.int(),
      unitCost: money,
      lineItemTotal: money.nullable().computed('"Quantity" * "UnitCost"'),
      order: t.belongsTo(() => Order),
      product: t.belongsTo(() => Product),
    }),
    shoppingCartRecords: entity(
      ShoppingCartRecord,
      {
        ...base,
        customerId: t.int(),
        productId: t.int(),
        quantity: t.int().default(1),
        dateCreated: t.timestamp().defaultNow(),
        customer: t.belongsTo(() => Customer),
        product: t.belongsTo(() => Product),
      },
      {
        indexes: [{ name: 'IX_ShoppingCart', on: ['customerId', 'productId'], unique: true }],
        checks: { CK_ShoppingCart_Quantity: '"Quantity" > 0' },
      },
    ),
    sessions: entity(Session, {
      tokenHash: t.string(64).key(),
      customerId: t.int(),
      csrfToken: t.string(64),
      expiresAt: t.timestamp().index(),
      customer: t.belongsTo(() => Customer),
    }),
  },
  // On MariaDB a schema is a whole database, and SQLite has none.
  { naming: 'PascalCase', schema: { postgres: 'Store' } },
);
