// Copied beside each scaffolded Northwind, and compiled against the installed package.
import type { Database } from 'mortise';
import type { model } from './model.js';

export { connect } from 'mortise';
export { model } from './model.js';

type Db = Database<typeof model>;

/** Each query gives the rows of its SQL, whose names are in lower case and whose keywords are not. */
export const queries: Record<string, readonly [(db: Db) => Promise<unknown[][]>, string]> = {
  'a reference with no conventional name': [
    db =>
      db.orders
        .orderBy(o => o.orderId)
        .select(o => [o.orderId, o.shipper.companyName])
        .toArray(),
    'SELECT order_id, company_name FROM orders LEFT JOIN shippers ON shipper_id = ship_via ORDER BY 1',
  ],
  'a text key': [
    async db => {
      const customer = await db.customers.include('orders', q => q.orderBy(o => o.orderId)).get('ALFKI');
      return customer.orders.map(o => [o.orderId, o.freight]);
    },
    "SELECT order_id, freight FROM orders WHERE customer_id = 'ALFKI' ORDER BY 1",
  ],
  'a composite key': [
    async db => {
      const detail = await db.orderDetails.include('product').get({ orderId: 10248, productId: 42 });
      return [[detail.product.productName, detail.unitPrice, detail.quantity]];
    },
    'SELECT product_name, d.unit_price, quantity FROM order_details d JOIN products USING (product_id) WHERE order_id = 10248 AND product_id = 42',
  ],
  'a many-to-many on a text key': [
    db =>
      db.employees
        .orderBy(e => e.employeeId)
        .select(e => [e.employeeId, e.territories.count(t => t.region.regionId.lte(2))])
        .toArray(),
    `SELECT employee_id, SUM(CASE WHEN region_id <= 2 THEN 1 ELSE 0 END) FROM employee_territories JOIN territories USING (territory_id)
     GROUP BY employee_id ORDER BY 1`,
  ],
  'quantities by category': [
    db =>
      db.orderDetails
        .groupBy(d => d.product.categoryId)
        .orderBy(g => g.key)
        .select(g => [g.key, g.sum(d => d.quantity)])
        .toArray(),
    'SELECT category_id, SUM(quantity) FROM order_details JOIN products USING (product_id) GROUP BY category_id ORDER BY 1',
  ],
  'late orders': [
    db =>
      db.orders
        .where(o => o.shippedDate.gt(o.requiredDate))
        .orderBy(o => o.orderId)
        .select(o => [o.orderId, o.customer.companyName])
        .toArray(),
    'SELECT order_id, company_name FROM orders JOIN customers USING (customer_id) WHERE shipped_date > required_date ORDER BY 1',
  ],
  'customers with no order': [
    async db => [[await db.customers.count(c => c.orders.none())]],
    'SELECT COUNT(*) FROM customers WHERE customer_id NOT IN (SELECT customer_id FROM orders)',
  ],
};

export async function makeChanges(db: Db) {
  const uow = db.unitOfWork();
  const earliest = await uow.orders.include('orderDetails').get(10248);
  const {
    orderDate,
    freight,
    orderDetails: [first],
  } = earliest;
  const orderDetails = [1, 2].map(productId =>
    uow.orderDetails.create({ productId, unitPrice: first.unitPrice, quantity: productId, discount: 0.15 }),
  );
  uow.orders.create({
    orderId: 20_000,
    customer: await uow.customers.get('ALFKI'),
    orderDate,
    freight,
    orderDetails,
  });
  earliest.shipCity = 'Ünïcode';
  uow.orderDetails.remove(first);
  return uow.saveChanges();
}

/** What a second connection must see afterwards. */
export const afterChanges: Record<string, unknown[][]> = {
  'SELECT ship_city FROM orders WHERE order_id = 10248': [['Ünïcode']],
  'SELECT customer_id, freight FROM orders WHERE order_id = 20000 AND order_date = (SELECT MIN(order_date) FROM orders WHERE order_id < 20000)':
    [['ALFKI', 32.38]],
  'SELECT product_id, unit_price, discount FROM order_details WHERE order_id = 20000 ORDER BY 1': [
    [1, 14, 0.15],
    [2, 14, 0.15],
  ],
  'SELECT product_id FROM order_details WHERE order_id = 10248 ORDER BY 1': [[42], [72]],
};
