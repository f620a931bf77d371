import { spec } from 'mortise/spec';
import { Order, Product, Session, ShoppingCartRecord } from './entities.js';

export const featured = spec(Product, product => product.isFeatured);

export const inCategory = (categoryId: number) => spec(Product, product => product.categoryId.eq(categoryId));

export const mentioning = (text: string) =>
  spec(Product, ({ modelName, description }) =>
    modelName.contains(text, { ignoreCase: true }).or(description.contains(text, { ignoreCase: true })),
  );

/** Checked in memory when a cart changes, and in SQL when a purchase takes the stock. */
export const canSupply = (quantity: number) => spec(Product, product => product.unitsInStock.gte(quantity));

export const placedBy = (customerId: number) => spec(Order, order => order.customerId.eq(customerId));

export const inCartOf = (customerId: number) =>
  spec(ShoppingCartRecord, record => record.customerId.eq(customerId));

export const forProduct = (productId: number) =>
  spec(ShoppingCartRecord, record => record.productId.eq(productId));

export const expired = spec(Session, session => session.expiresAt.lte(new Date()));
