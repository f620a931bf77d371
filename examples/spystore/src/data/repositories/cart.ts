import { ConcurrencyError } from 'mortise';
import type { Product, ShoppingCartRecord } from '../../domain/entities.js';
import { InvalidQuantityError, InvalidRequestError } from '../../domain/errors.js';
import { canSupply, forProduct, inCartOf } from '../../domain/specifications.js';
import { cartRecordWithProduct } from '../../domain/view-models.js';
import type { StoreUnitOfWork } from '../database.js';
import { BaseRepository } from './base.js';

/** A cart row as the customer saw it when they confirmed the purchase. */
export interface ConfirmedLine {
  id: number;
  timeStamp: number;
  price: number;
}

export const staleCart = () => new ConcurrencyError('The cart has changed since it was read.');

const tooFew = ({ modelName }: Product) =>
  new InvalidQuantityError(`There are not that many of ${modelName} in stock.`);

export class CartRepository extends BaseRepository<ShoppingCartRecord> {
  constructor(uow: StoreUnitOfWork) {
    super(uow, uow.shoppingCartRecords);
  }

  protected sorted() {
    return this.set.orderByDesc(record => record.dateCreated);
  }

  findByProduct(customerId: number, productId: number) {
    return this.set.singleOrNull(inCartOf(customerId).and(forProduct(productId)));
  }

  /** Null also if the row is in someone else's cart. */
  findInCart(customerId: number, id: number) {
    return this.set.where(inCartOf(customerId)).find(id);
  }

  getShoppingCartRecord(customerId: number, productId: number) {
    return this.set
      .where(inCartOf(customerId).and(forProduct(productId)))
      .select(cartRecordWithProduct)
      .singleOrNull();
  }

  getShoppingCartRecords(customerId: number) {
    return this.set
      .where(inCartOf(customerId))
      .orderBy(record => record.product.modelName)
      .select(cartRecordWithProduct)
      .toArray();
  }

  /** If the product is in the cart already, this adds to its quantity. */
  override async add(record: ShoppingCartRecord, persist = true): Promise<number> {
    record.quantity ??= 1;
    const existing = await this.findByProduct(record.customerId, record.productId);
    const quantity = record.quantity + (existing?.quantity ?? 0);
    await this.checkStock(record, quantity);
    if (existing) return this.update(Object.assign(existing, { quantity }), persist);
    if (quantity <= 0) throw new InvalidQuantityError('The quantity must be at least 1.');
    return super.add(record, persist);
  }

  /** A quantity of zero or less deletes the row. */
  override async update(record: ShoppingCartRecord, persist = true): Promise<number> {
    if (record.quantity <= 0) return this.delete(record, persist);
    await this.checkStock(record, record.quantity);
    return super.update(record, persist);
  }

  /** Turns the cart into an order, lowers the stock and gives the order's id. If it throws, nothing has changed. */
  async purchase(customerId: number, confirmed?: readonly ConfirmedLine[]): Promise<number> {
    const order = await this.uow.transaction(async ({ orders, orderDetails }) => {
      // Every purchase takes its products in the same order, so that two cannot deadlock.
      const cart = await this.set
        .where(inCartOf(customerId))
        .include('product')
        .orderBy(record => record.productId)
        .toArray();
      if (confirmed && !isAsConfirmed(cart, confirmed)) throw staleCart();
      if (cart.length === 0) throw new InvalidRequestError('The cart is empty.');

      for (const { product, quantity } of cart) await this.takeStock(product, quantity);
      // The save checks each row's version, so a cart that is bought twice at once gives one order.
      this.set.remove(cart);
      return orders.create({
        customerId,
        orderDetails: cart.map(({ product, quantity }) =>
          orderDetails.create({ productId: product.id, quantity, unitCost: product.currentPrice }),
        ),
      });
    });
    return order.id;
  }

  /** Uses the record's own product if it has one. */
  private async checkStock(record: ShoppingCartRecord, quantity: number): Promise<void> {
    const product = record.product ?? (await this.uow.products.find(record.productId));
    if (!product) throw new InvalidRequestError(`There is no product ${record.productId}.`);
    if (!canSupply(quantity).isSatisfiedBy(product)) throw tooFew(product);
  }

  /** One statement tests the stock and lowers it, under the row's lock, so the shop cannot oversell. */
  private async takeStock(product: Product, quantity: number): Promise<void> {
    const taken = await this.uow.products
      .where(row => row.id.eq(product.id))
      .where(canSupply(quantity))
      .executeUpdate(row => ({ unitsInStock: row.unitsInStock.minus(quantity) }));
    if (taken === 0) throw tooFew(product);
  }
}

function isAsConfirmed(cart: readonly ShoppingCartRecord[], confirmed: readonly ConfirmedLine[]): boolean {
  return (
    cart.length === confirmed.length &&
    cart.every(({ id, timeStamp, product }) =>
      confirmed.some(
        line => line.id === id && line.timeStamp === timeStamp && line.price === product?.currentPrice,
      ),
    )
  );
}
