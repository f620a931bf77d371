import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { FastifyInstance } from 'fastify';
import { createTestDatabase } from 'mortise/testing';
import type { Browser, Locator, Page, Route } from 'playwright-core';
import { build } from 'vite';
import { afterAll, afterEach, beforeAll, beforeEach, describe, expect, it, vi } from 'vitest';
import { createApp } from '../src/api/app.js';
import { migrations } from '../src/data/database.js';
import { model } from '../src/data/model.js';
import { loadSampleData } from '../src/data/sample/load.js';
import { demoAccount } from '../src/domain/demo-account.js';
import { faultsOf, launchChromium } from './support/browser.js';
import type { TestStore } from './support/databases.js';

const SIZES = { desktop: { width: 1280, height: 800 }, phone: { width: 375, height: 740 } };
const storefront = mkdtempSync(join(tmpdir(), 'spystore-'));

let store: TestStore;
let app: FastifyInstance;
let browser: Browser;
let page: Page;

beforeAll(async () => {
  vi.stubEnv('NODE_ENV', 'production');
  await build({ logLevel: 'error', build: { outDir: storefront, emptyOutDir: true } });
  store = await createTestDatabase(model, { migrations, seed: loadSampleData });
  app = await createApp(store.db, { storefront });
  await app.listen({ host: '127.0.0.1', port: 0 });
  browser = await launchChromium();
});

afterAll(async () => {
  await browser?.close();
  await app?.close();
  await store?.drop();
  rmSync(storefront, { recursive: true });
});

beforeEach(async () => {
  await store.begin();
  page = await browser.newPage({
    baseURL: app.listeningOrigin,
    viewport: SIZES.desktop,
    reducedMotion: 'reduce',
  });
  page.setDefaultTimeout(25_000);
});

afterEach(async () => {
  await page.close();
  await store.rollback();
});

const link = (name: string | RegExp) => page.getByRole('link', { name, exact: true }).first();
const button = (name: string) => page.getByRole('button', { name, exact: true }).first();
const heading = (name: string | RegExp) => page.getByRole('heading', { name, exact: true }).waitFor();
const says = (where: Locator, text: string) => expect.poll(() => where.innerText()).toContain(text);
const cardNames = () => page.locator('.card h2').allInnerTexts();
const total = () => page.locator('.summary .total');

/** Checks the page as it stands. With SCREENSHOTS set to a folder, it also saves a picture there. */
async function inspect(name: string) {
  await page.locator('.skeleton').waitFor({ state: name === 'loading' ? 'visible' : 'detached' });
  const folder = process.env.SCREENSHOTS;
  const path = folder && join(folder, `${page.viewportSize()?.width}-${name}.png`);
  if (path) await page.screenshot({ path, fullPage: true });
  expect.soft(await faultsOf(page), name).toEqual([]);
}

/** Unlike the option `times`, it leaves interception on, so no request is sent while that is being turned off. */
async function interceptOnce(url: string, handle: (route: Route) => unknown) {
  let calls = 0;
  await page.route(url, route => (calls++ === 0 ? handle(route) : route.fallback()));
}

async function openAsDemo(path: string) {
  await page.goto(path);
  await button('Use the demo account').click();
  await page.waitForURL(path);
}

async function search(text: string) {
  await page.getByRole('searchbox').fill(text);
  await page.keyboard.press('Enter');
}

describe.each(Object.entries(SIZES))('on a %s', (_, size) => {
  beforeEach(() => page.setViewportSize(size));

  it(
    'browses, searches, fills the cart, checks out and reads the history',
    { timeout: 180_000 },
    async () => {
      await page.goto('/');
      await expect.poll(cardNames).toHaveLength(8);
      await inspect('featured');

      await link('Travel').click();
      await expect.poll(cardNames).toContain('One-Seat Submarine');
      await inspect('category');

      await search('PIGEON');
      await expect.poll(cardNames).toEqual(['Bedside Safe', 'Clockwork Pigeon']);
      await inspect('search');

      await link('Clockwork Pigeon').click();
      await says(page.getByRole('article'), 'Only 5 left');
      await inspect('product');

      await button('Add to cart').click();
      await page.getByLabel('Email address').fill(demoAccount.emailAddress);
      await page.getByLabel('Password').fill(demoAccount.password);
      await inspect('sign-in');
      await button('Sign in').click();

      await page.getByRole('spinbutton').fill('2');
      await page.keyboard.press('Enter');
      await says(total(), '$928.00');
      await page.getByRole('spinbutton', { name: 'Quantity of Clockwork Pigeon' }).fill('99');
      await page.keyboard.press('Enter');
      await says(total(), '$2,188.00');
      await inspect('cart');

      await link('Go to checkout').click();
      await heading('Checkout');
      await inspect('checkout');
      await button('Confirm order').click();
      await says(page.getByRole('main'), 'Thank you');
      await inspect('order');
      expect((await store.db.products.get(4)).unitsInStock).toBe(0);

      await link('All orders').click();
      await says(page.locator('.order').first(), '$2,188.00');
      await inspect('orders');
      await link('Details of order 0').click();
      await says(total(), '$95.08');

      await link('Cart').click();
      await heading('Your cart is empty');
      await inspect('empty-cart');
    },
  );

  it('shows a stale cart as it now is, and says so', async () => {
    const setQuantity = (quantity: number) =>
      store.db.shoppingCartRecords.executeUpdate(() => ({ quantity }));
    await openAsDemo('/cart');
    await says(total(), '$88.00');
    await setQuantity(4);
    await button('One more').click();
    await says(page.getByRole('alert'), 'Your cart changed');
    await says(total(), '$352.00');
    await inspect('stale-cart');

    await link('Go to checkout').click();
    await interceptOnce('**/buy', route => setQuantity(2).then(() => route.continue()));
    await button('Confirm order').click();
    await says(page.getByRole('alert'), 'Your cart changed');
    await says(total(), '$176.00');

    await store.db.products.executeUpdate(() => ({ unitsInStock: 1 }));
    await button('Confirm order').click();
    await says(page.getByRole('alert'), 'not that many');
    await link('Back to the cart').click();
    await says(page.getByRole('main'), 'Only 1 left');
    await inspect('short-cart');
    await button('Remove Pocket Tape Recorder').click();
    await heading('Your cart is empty');
    expect(await store.db.orders.count()).toBe(1);
  });

  it('shows loading, failed, empty and missing pages', async () => {
    await interceptOnce('**/api/product/featured', () => {});
    await page.goto('/');
    await inspect('loading');

    await interceptOnce('**/api/search/*', route => route.abort());
    await search('teleporter');
    await heading('We have lost contact');
    await inspect('failed');
    await button('Try again').click();
    await heading('Nothing found');
    await inspect('no-results');

    await page.goto('/product/999');
    await heading('No such product');
    await inspect('missing');
    await page.goto('/nowhere');
    await heading('No such page');

    await page.route('**/api/product/featured', route => route.fulfill({ json: 7 }));
    await page.goto('/');
    await heading('Our cover is blown');
    await inspect('error');
  });

  it('creates an account, which starts empty, and signs out', async () => {
    await page.goto('/orders');
    await link('Create an account').click();
    await page.getByLabel('Name or alias').fill('Second Customer');
    await page.getByLabel('Email address').fill(demoAccount.emailAddress);
    await page.getByLabel('Password').fill('long enough');
    await button('Create an account').click();
    await says(page.getByRole('alert'), 'has an account already');
    await inspect('register');
    await page.getByLabel('Email address').fill('second@spy.example');
    await button('Create an account').click();
    await heading('No orders yet');
    await button('Sign out').click();
    await heading('Sign in');
  });
});

it('sells by keyboard alone', async () => {
  async function activate(target: Locator) {
    await target.waitFor();
    for (let tabs = 0; !(await target.evaluate(element => element.matches(':focus'))); tabs++) {
      if (tabs > 40) throw new Error(`Tab does not reach ${String(target)}.`);
      await page.keyboard.press('Tab');
    }
    await page.keyboard.press('Enter');
  }

  await page.goto('/');
  await activate(link('Sign in'));
  await activate(button('Use the demo account'));
  await activate(button('Add to cart'));
  await activate(link('Cart 2'));
  await activate(button('One more'));
  await says(total(), '$638.00');
  await activate(link('Go to checkout'));
  await activate(button('Confirm order'));
  await heading(/^Order #/);
});

it('asks for a sign-in when the session has ended', async () => {
  await openAsDemo('/cart');
  await says(total(), '$88.00');
  await store.db.sessions.executeDelete();
  await button('One more').click();
  await heading('Sign in');
});
