import { ConcurrencyError, UniqueViolationError, ValidationError } from 'mortise';
import { describe, expect, it } from 'vitest';
import { repositoriesOf } from '../src/data/repositories/index.js';
import { reloadSampleData } from '../src/data/sample/load.js';
import { Category, Customer, ShoppingCartRecord } from '../src/domain/entities.js';
import { InvalidQuantityError } from '../src/domain/errors.js';
import { eachDatabase } from './support/databases.js';
import { namesOf, rollBackEachTest } from './support/service.js';

const category = (categoryName: string) => Object.assign(new Category(), { categoryName });

eachDatabase(store => {
  const open = () => repositoriesOf(store().db.unitOfWork());

  describe('repositories', () => {
    rollBackEachTest(store);

    it("read in each entity's order", async () => {
      const { categories, products, customers, orders, orderDetails, cart } = open();
      expect(await products.count()).toBe(40);
      expect((await products.getFirst())?.modelName).toBe('Armoured Umbrella');
      expect(await categories.getRange(1, 2)).toMatchObject([
        { categoryName: 'Deception' },
        { categoryName: 'Optics' },
      ]);
      expect(await orderDetails.getAll()).toMatchObject([{ quantity: 3 }, { quantity: 2 }, { quantity: 5 }]);
      for (const repository of [customers, orders, cart])
        expect(await repository.getAll()).toMatchObject([{ id: 0 }]);
    });

    it('read categories with their products, and order lines with theirs', async () => {
      const { categories, orderDetails } = open();
      expect((await categories.getAllWithProducts()).map(({ products }) => products.length)).toEqual([
        7, 7, 7, 6, 6, 7,
      ]);
      expect((await open().categories.getOneWithProducts(3))?.products).toHaveLength(6);
      const lines = await orderDetails.getSingleOrderWithDetails(0);
      expect(namesOf(lines)).toEqual(['Dissolving Notepad', 'Instant Moustache', 'Invisible Ink']);
      expect(await orderDetails.getCustomersOrdersWithDetails(0)).toEqual(lines);
      expect(await orderDetails.getCustomersOrdersWithDetails(1)).toEqual([]);
    });

    it('save at once, or later together', async () => {
      const { categories } = open();
      const added = [category('Maps'), category('Knots')];
      expect(await categories.addRange(added, false)).toBe(0);
      expect([categories.hasChanges, await categories.count()]).toEqual([true, 6]);
      expect(await categories.add(category('Hats'))).toBe(3);
      expect(categories.hasChanges).toBe(false);
      for (const item of added) item.categoryName = 'Renamed';
      expect(await open().categories.updateRange(added)).toBe(2);
      expect(await open().categories.deleteRange(added)).toBe(2);
      expect(await categories.count()).toBe(7);
    });

    it('delete by id only with the right stamp, whether the row is tracked or not', async () => {
      await expect(open().categories.deleteById(0, 2)).rejects.toThrow(ConcurrencyError);
      const { categories } = open();
      await categories.find(0);
      await expect(categories.deleteById(0, 2)).rejects.toThrow(ConcurrencyError);
      expect(await open().categories.deleteById(0, 1)).toBe(1);
      expect(await open().products.count()).toBe(33);
    });

    it('check the stock of a product that is passed in, without reading it', async () => {
      const { cart, products } = open();
      const product = Object.assign((await products.find(1))!, { unitsInStock: 1 });
      const record = Object.assign(new ShoppingCartRecord(), {
        customerId: 0,
        productId: 1,
        quantity: 2,
        product,
      });
      await store().statements.atMost(1, () =>
        expect(cart.add(record)).rejects.toThrow(InvalidQuantityError),
      );
    });

    it('refuse a second cart row for one product, and a bad email address', async () => {
      const twice = store().db.shoppingCartRecords.bulkInsert([{ customerId: 0, productId: 32 }]);
      await expect(twice).rejects.toThrow(UniqueViolationError);
      const customer = Object.assign(new Customer(), { emailAddress: 'nobody', passwordHash: '' });
      await expect(open().customers.add(customer)).rejects.toThrow(ValidationError);
    });
  });

  it('reloads the sample data', async () => {
    await open().cart.purchase(0);
    await reloadSampleData(store().db);
    expect(await open().cart.purchase(0)).toBe(1);
    expect((await open().products.find(32))?.unitsInStock).toBe(18);
  });
});
