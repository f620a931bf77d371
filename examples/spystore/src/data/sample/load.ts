import { demoAccount } from '../../domain/demo-account.js';
import { hashPassword } from '../../domain/passwords.js';
import type { StoreDatabase } from '../database.js';
import { catalogue } from './catalogue.js';

const daysAgo = (days: number) => new Date(Date.now() - days * 24 * 60 * 60 * 1000);

const categories = Object.keys(catalogue).map((categoryName, id) => ({ id, categoryName }));

const products = Object.values(catalogue)
  .flatMap((items, categoryId) => items.map(item => ({ ...item, categoryId })))
  .map((item, id) => {
    // The pictures are drawings, so one file serves every size.
    const picture = `${item.name.toLowerCase().replace(/\W+/g, '-')}.svg`;
    return {
      id,
      categoryId: item.categoryId,
      modelName: item.name,
      modelNumber: item.number,
      description: item.description,
      productImage: picture,
      productImageLarge: picture,
      productImageThumb: picture,
      isFeatured: item.featured ?? false,
      unitCost: item.was ?? item.price,
      currentPrice: item.price,
      unitsInStock: item.stock,
    };
  });

/** The product and the quantity of each line of the demo customer's order. */
const ORDERED = [
  [2, 3],
  [7, 2],
  [26, 5],
];

/** Fills an empty shop. Every id starts at 0. */
export async function loadSampleData(db: StoreDatabase): Promise<void> {
  if (await db.categories.some()) return;
  const { password, ...customer } = demoAccount;
  const passwordHash = await hashPassword(password);

  await db.transaction(async uow => {
    await uow.categories.bulkInsert(categories);
    await uow.products.bulkInsert(products);
    uow.customers.create({ id: 0, ...customer, passwordHash });
    uow.orders.create({ id: 0, customerId: 0, orderDate: daysAgo(20), shipDate: daysAgo(5) });
    for (const [id, [productId, quantity]] of ORDERED.entries()) {
      uow.orderDetails.create({
        id,
        orderId: 0,
        productId,
        quantity,
        unitCost: products[productId].currentPrice,
      });
    }
    uow.shoppingCartRecords.create({ id: 0, customerId: 0, productId: 32 });
  });
}

export async function reloadSampleData(db: StoreDatabase): Promise<void> {
  await db.schema.clear();
  await loadSampleData(db);
}
