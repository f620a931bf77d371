import type { Predicate } from 'mortise';
import type { OrderDetail } from '../../domain/entities.js';
import { placedBy } from '../../domain/specifications.js';
import { orderDetailWithProduct } from '../../domain/view-models.js';
import type { StoreUnitOfWork } from '../database.js';
import { BaseRepository } from './base.js';

export class OrderDetailRepository extends BaseRepository<OrderDetail> {
  constructor(uow: StoreUnitOfWork) {
    super(uow, uow.orderDetails);
  }

  protected sorted() {
    return this.set.orderBy(detail => detail.id);
  }

  getCustomersOrdersWithDetails(customerId: number) {
    return this.withProducts(detail => placedBy(customerId).on(detail.order));
  }

  getSingleOrderWithDetails(orderId: number) {
    return this.withProducts(detail => detail.orderId.eq(orderId));
  }

  private withProducts(condition: Predicate<OrderDetail>) {
    return this.set
      .where(condition)
      .orderBy(detail => detail.product.modelName)
      .select(orderDetailWithProduct)
      .toArray();
  }
}
