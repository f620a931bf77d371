import { CreditRisk, Customer, Order, Person, type CustomerOrder } from '../../domain/entities.js';
import type { CustomerRepository } from '../../domain/repositories.js';
import { SqlEntityRepository, SqlTemporalRepository, SqlViewRepository, type Source } from './base.js';

export class SqlCustomerRepository extends SqlEntityRepository<Customer> implements CustomerRepository {
  constructor(source: Source) {
    super(source, Customer);
  }

  protected override listed() {
    return this.set.include('orders').orderBy(customer => customer.person.lastName);
  }

  processCreditRisk(customerId: number) {
    return this.context.transaction(async uow => {
      const customer = await uow.customers.find(customerId);
      if (!customer) return;
      const { firstName, lastName } = customer.person;
      uow.creditRisks.create({ customerId, person: new Person(firstName, lastName) });
      // One save would do. With two, the transaction has something to undo if the second fails.
      await uow.saveChanges();
      customer.person.lastName = `${lastName} (CreditRisk)`;
    });
  }
}

export class SqlCreditRiskRepository extends SqlEntityRepository<CreditRisk> {
  constructor(source: Source) {
    super(source, CreditRisk);
  }
}

export class SqlOrderRepository extends SqlTemporalRepository<Order> {
  constructor(source: Source) {
    super(source, Order);
  }
}

export class SqlCustomerOrderRepository extends SqlViewRepository<CustomerOrder> {
  protected get set() {
    return this.context.uow.customerOrders;
  }
}
