import type { CartRecord } from './api';

const dollars = new Intl.NumberFormat('en-US', { style: 'currency', currency: 'USD' });
const days = new Intl.DateTimeFormat('en-US', { dateStyle: 'medium' });

export const money = (amount: number | null) => dollars.format(amount ?? 0);
export const day = (instant: string) => days.format(new Date(instant));
export const counted = (count: number, noun: string) => `${count} ${noun}${count === 1 ? '' : 's'}`;

export const itemCount = (cart: readonly CartRecord[]) => cart.reduce((sum, row) => sum + row.Quantity, 0);
export const cartTotal = (cart: readonly CartRecord[]) =>
  cart.reduce((cents, row) => cents + Math.round(row.LineItemTotal * 100), 0) / 100;
export const isShort = (row: CartRecord) => row.Quantity > row.UnitsInStock;
