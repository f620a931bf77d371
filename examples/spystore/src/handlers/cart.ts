import { UniqueViolationError } from 'mortise';
import { staleCart, type ConfirmedLine } from '../data/repositories/cart.js';
import type { Repositories } from '../data/repositories/index.js';
import { ShoppingCartRecord } from '../domain/entities.js';
import { InvalidRequestError } from '../domain/errors.js';

type Line = Pick<ShoppingCartRecord, 'customerId' | 'productId' | 'quantity'>;
type StampedRow = Pick<ShoppingCartRecord, 'customerId' | 'id' | 'timeStamp'>;

export function getCart({ cart }: Repositories, customerId: number) {
  return cart.getShoppingCartRecords(customerId);
}

export function getCartRecord({ cart }: Repositories, customerId: number, productId: number) {
  return cart.getShoppingCartRecord(customerId, productId);
}

export async function addToCart({ cart }: Repositories, line: Line) {
  try {
    await cart.add(Object.assign(new ShoppingCartRecord(), line));
  } catch (error) {
    // Another request added the same product first.
    throw error instanceof UniqueViolationError ? staleCart() : error;
  }
  return cart.getShoppingCartRecord(line.customerId, line.productId);
}

export async function changeQuantity({ cart }: Repositories, change: Line & StampedRow) {
  const { customerId, id, productId, quantity, timeStamp } = change;
  const record = await cart.findInCart(customerId, id);
  if (!record) throw staleCart();
  if (record.productId !== productId) throw new InvalidRequestError('A cart row cannot change its product.');
  // The save is checked against the client's stamp, not the one just read.
  await cart.update(Object.assign(record, { quantity, timeStamp, dateCreated: new Date() }));
  return cart.getShoppingCartRecord(customerId, productId);
}

export async function removeFromCart({ cart }: Repositories, { customerId, id, timeStamp }: StampedRow) {
  if (!(await cart.findInCart(customerId, id))) throw staleCart();
  await cart.deleteById(id, timeStamp);
}

export function buy({ cart }: Repositories, customerId: number, confirmed?: readonly ConfirmedLine[]) {
  return cart.purchase(customerId, confirmed);
}
