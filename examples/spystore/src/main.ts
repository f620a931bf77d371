import { fileURLToPath } from 'node:url';
import { createApp } from './api/app.js';
import { databaseUrl, openStore } from './data/database.js';
import { loadSampleData, reloadSampleData } from './data/sample/load.js';
import { demoAccount } from './domain/demo-account.js';

const development = process.env.NODE_ENV !== 'production';

const db = await openStore(databaseUrl);
const storefront = fileURLToPath(new URL('../web/dist', import.meta.url));
const app = await createApp(db, { development, storefront, logErrors: true });
app.addHook('onClose', () => db.close());

// The port comes first: a second start must fail before it resets the data of the shop that is running.
const address = await app.listen({ host: '127.0.0.1', port: Number(process.env.PORT ?? 3000) });
await (development ? reloadSampleData(db) : loadSampleData(db));
for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => void app.close());

console.log(`SpyStore is open at ${address}`);
console.log(`Sign in as ${demoAccount.emailAddress} with the password ${demoAccount.password}`);
