import type { Order } from '../../domain/entities.js';
import { placedBy } from '../../domain/specifications.js';
import { orderSummary, orderWithDetails } from '../../domain/view-models.js';
import type { StoreUnitOfWork } from '../database.js';
import { BaseRepository } from './base.js';

export class OrderRepository extends BaseRepository<Order> {
  constructor(uow: StoreUnitOfWork) {
    super(uow, uow.orders);
  }

  protected sorted() {
    return this.set.orderByDesc(order => order.orderDate);
  }

  getOrderHistory(customerId: number) {
    return this.sorted().where(placedBy(customerId)).select(orderSummary).toArray();
  }

  getOneWithDetails(customerId: number, orderId: number) {
    return this.set
      .where(placedBy(customerId))
      .where(order => order.id.eq(orderId))
      .select(orderWithDetails)
      .singleOrNull();
  }
}
