import type { Specification } from 'mortise/spec';
import type { Repositories } from '../data/repositories/index.js';
import type { Product } from '../domain/entities.js';
import { categoryView } from '../domain/view-models.js';
import { found } from './found.js';

export async function listCategories({ categories }: Repositories) {
  return (await categories.getAll()).map(category => categoryView.apply(category));
}

export async function getCategory({ categories }: Repositories, id: number) {
  return categoryView.apply(found(await categories.find(id), 'category'));
}

export function listProducts({ products }: Repositories, rule?: Specification<Product>) {
  return products.getAllWithCategoryName(rule);
}

export async function getProduct({ products }: Repositories, id: number) {
  return found(await products.getOneWithCategoryName(id), 'product');
}
