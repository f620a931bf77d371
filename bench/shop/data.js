// The shop's rows. Each follows from its number, so every run and every process has the same ones.
export const SIZES = { customers: 1000, products: 1000, orders: 10_000, orderLines: 50_000 };
export const STATUSES = ['new', 'packed', 'shipped', 'closed'];
export const ORDER_COLUMNS = ['customerId', 'status', 'total', 'note', 'paid', 'createdAt'];
export const LINE_COLUMNS = ['orderId', 'productId', 'quantity', 'unitPrice'];

const LINES_PER_ORDER = SIZES.orderLines / SIZES.orders;
const FIRST_ORDER_AT = Date.UTC(2024, 0, 1);

/** The same formula in SQL, which puts changed totals back. */
export const TOTAL_SQL = '"id" * 37 % 10000 + 100';

export function times(count, make) {
  return Array.from({ length: count }, (_, index) => make(index + 1));
}

export function orderValues(n) {
  return {
    customerId: ((n * 7) % SIZES.customers) + 1,
    status: STATUSES[Math.floor(n / 3) % STATUSES.length],
    total: ((n * 37) % 10_000) + 100,
    note: n % 5 === 0 ? `Leave parcel ${n} at the door` : null,
    paid: n % 3 !== 0,
    createdAt: new Date(FIRST_ORDER_AT + n * 61_001),
  };
}

export function lineValues(n) {
  return { productId: ((n * 13) % SIZES.products) + 1, quantity: (n % 4) + 1, unitPrice: 100 + (n % 900) };
}

/** Orders that are not saved yet, each with its lines. */
export function newOrders(count, lines) {
  return times(count, n => ({
    values: orderValues(SIZES.orders + n),
    lines: times(lines, line => lineValues(n * lines + line)),
  }));
}

/** Each table's rows without their keys, which count from 1. */
export function seedRows(sizes = SIZES) {
  return {
    customers: times(sizes.customers, n => ({ name: `Customer ${n}`, email: `customer${n}@example.com` })),
    products: times(sizes.products, n => ({ name: `Product ${n}`, price: 100 + (n % 900) })),
    orders: times(sizes.orders, orderValues),
    orderLines: times(sizes.orderLines, n => ({ orderId: Math.ceil(n / LINES_PER_ORDER), ...lineValues(n) })),
  };
}
