import type { LotContext } from '../context.js';
import {
  SqlCarDriverRepository,
  SqlCarRepository,
  SqlDriverRepository,
  SqlMakeRepository,
  SqlRadioRepository,
} from './inventory.js';
import {
  SqlCreditRiskRepository,
  SqlCustomerOrderRepository,
  SqlCustomerRepository,
  SqlOrderRepository,
} from './sales.js';

/** Every repository on one context, so that one save covers the changes made through any of them. */
export function repositoriesOf(context: LotContext) {
  return {
    cars: new SqlCarRepository(context),
    makes: new SqlMakeRepository(context),
    radios: new SqlRadioRepository(context),
    drivers: new SqlDriverRepository(context),
    carDrivers: new SqlCarDriverRepository(context),
    customers: new SqlCustomerRepository(context),
    creditRisks: new SqlCreditRiskRepository(context),
    orders: new SqlOrderRepository(context),
    customerOrders: new SqlCustomerOrderRepository(context),
  };
}
