import type { Customer } from '../../domain/entities.js';
import type { StoreUnitOfWork } from '../database.js';
import { BaseRepository } from './base.js';

export class CustomerRepository extends BaseRepository<Customer> {
  constructor(uow: StoreUnitOfWork) {
    super(uow, uow.customers);
  }

  protected sorted() {
    return this.set.orderBy(customer => customer.fullName);
  }

  findByEmail(emailAddress: string) {
    return this.set.singleOrNull(customer => customer.emailAddress.eq(emailAddress));
  }
}
