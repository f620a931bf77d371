import type { Category } from '../../domain/entities.js';
import type { StoreUnitOfWork } from '../database.js';
import { BaseRepository } from './base.js';

export class CategoryRepository extends BaseRepository<Category> {
  constructor(uow: StoreUnitOfWork) {
    super(uow, uow.categories);
  }

  protected sorted() {
    return this.set.orderBy(category => category.categoryName);
  }

  getAllWithProducts() {
    return this.sorted().include('products').toArray();
  }

  getOneWithProducts(id: number) {
    return this.set.include('products').find(id);
  }
}
