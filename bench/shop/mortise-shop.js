// The shop in Mortise. The library is passed in, so that the test suite can run the same code on its sources.
import { raiseTotal } from '../contenders/shared.js';

export class Customer {}
export class Product {}
export class Order {}
export class OrderLine {}
export class ArchivedOrder {}

export function shopModel({ defineModel, entity, t }) {
  const id = () => t.int().key().generated();
  const orderColumns = () => ({
    id: id(),
    customerId: t.int(),
    status: t.string(20),
    total: t.int(),
    note: t.string(200).nullable(),
    paid: t.boolean(),
    createdAt: t.timestamp(),
  });
  return defineModel({
    customers: entity(Customer, { id: id(), name: t.string(100), email: t.string(100) }),
    products: entity(Product, { id: id(), name: t.string(100), price: t.int() }),
    orders: entity(Order, {
      ...orderColumns(),
      customer: t.belongsTo(() => Customer),
      lines: t.hasMany(() => OrderLine, 'orderId'),
    }),
    orderLines: entity(OrderLine, {
      id: id(),
      orderId: t.int(),
      productId: t.int(),
      quantity: t.int(),
      unitPrice: t.int(),
      order: t.belongsTo(() => Order),
      product: t.belongsTo(() => Product),
    }),
    archivedOrders: entity(ArchivedOrder, orderColumns()),
  });
}

function newLine({ productId, quantity, unitPrice }) {
  const line = new OrderLine();
  line.productId = productId;
  line.quantity = quantity;
  line.unitPrice = unitPrice;
  return line;
}

export function newOrder({ values, lines }) {
  const order = Object.assign(new Order(), values);
  order.lines = lines.map(newLine);
  return order;
}

/** Every query but `byKeyCompiled` is built anew on each call. */
export function shopOperations(db) {
  const compiled = db.compile((q, p) => q.orders.find(p.id));
  const between = (orders, first, last) => orders.where(o => o.id.between(first, last)).orderBy(o => o.id);
  return {
    byKey: id => db.orders.find(id),
    byKeyCompiled: id => compiled({ id }),
    filter: (status, least) =>
      db.orders
        .where(o => o.status.eq(status).and(o.total.gte(least)))
        .orderBy(o => o.total)
        .take(50)
        .toArray(),
    all: () => db.orders.toArray(),
    allTracked: () => db.unitOfWork().orders.toArray(),
    graph: (first, last) =>
      between(db.orders, first, last)
        .include('lines', lines => lines.include('product'))
        .toArray(),
    saveNew(orders) {
      const uow = db.unitOfWork();
      uow.orders.add(orders.map(newOrder));
      return uow.saveChanges();
    },
    async change(first, last) {
      const uow = db.unitOfWork();
      (await between(uow.orders, first, last).toArray()).forEach(raiseTotal);
      return uow.saveChanges();
    },
    bulkInsert: orders => db.archivedOrders.bulkInsert(orders),
    close: () => db.close(),
  };
}
