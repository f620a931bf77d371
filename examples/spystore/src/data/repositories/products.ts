import type { Specification } from 'mortise';
import type { Product } from '../../domain/entities.js';
import { productWithCategory } from '../../domain/view-models.js';
import type { StoreUnitOfWork } from '../database.js';
import { BaseRepository } from './base.js';

export class ProductRepository extends BaseRepository<Product> {
  constructor(uow: StoreUnitOfWork) {
    super(uow, uow.products);
  }

  protected sorted() {
    return this.set.orderBy(product => product.modelName);
  }

  /** Takes a rule such as `featured`, `inCategory(id)` or `mentioning(text)`. */
  getAllWithCategoryName(rule?: Specification<Product>) {
    const products = rule ? this.sorted().where(rule) : this.sorted();
    return products.select(productWithCategory).toArray();
  }

  getOneWithCategoryName(id: number) {
    return this.set
      .where(product => product.id.eq(id))
      .select(productWithCategory)
      .singleOrNull();
  }
}
