import type { Repositories } from '../data/repositories/index.js';
import { found } from './found.js';

export function listOrders({ orders }: Repositories, customerId: number) {
  return orders.getOrderHistory(customerId);
}

export async function getOrder({ orders }: Repositories, customerId: number, orderId: number) {
  return found(await orders.getOneWithDetails(customerId, orderId), 'order');
}
