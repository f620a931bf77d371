import * as mortise from 'mortise';
import { shopModel, shopOperations } from '../shop/mortise-shop.js';

export function connectToShop({ database, url, poolSize }) {
  const target = database === 'sqlite' ? `sqlite:${url}?synchronous=off` : url;
  return mortise.connect(shopModel(mortise), target, { pool: { max: poolSize } });
}

export async function open(target) {
  return shopOperations(await connectToShop(target));
}
