import type { StoreUnitOfWork } from '../database.js';
import { CartRepository } from './cart.js';
import { CategoryRepository } from './categories.js';
import { CustomerRepository } from './customers.js';
import { OrderDetailRepository } from './order-details.js';
import { OrderRepository } from './orders.js';
import { ProductRepository } from './products.js';
import { SessionRepository } from './sessions.js';

export type Repositories = ReturnType<typeof repositoriesOf>;

/** They share the unit of work, so one save covers the changes made through any of them. */
export function repositoriesOf(uow: StoreUnitOfWork) {
  return {
    cart: uow.repository(CartRepository),
    categories: uow.repository(CategoryRepository),
    customers: uow.repository(CustomerRepository),
    orderDetails: uow.repository(OrderDetailRepository),
    orders: uow.repository(OrderRepository),
    products: uow.repository(ProductRepository),
    sessions: uow.repository(SessionRepository),
  };
}
