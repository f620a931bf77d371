import type { FastifyInstance } from 'fastify';
import { SESSION_COOKIE } from '../../src/api/access.js';
import type { StoreDatabase } from '../../src/data/database.js';
import { repositoriesOf } from '../../src/data/repositories/index.js';

type Method = 'GET' | 'POST' | 'PUT' | 'DELETE';

/** Calls the service as one visitor. */
export class Client {
  constructor(
    private readonly app: FastifyInstance,
    readonly headers: Record<string, string> = {},
    readonly customer = { Id: -1, EmailAddress: '' },
  ) {}

  get cart() {
    return `shoppingcart/${this.customer.Id}`;
  }

  async send(method: Method, path: string, payload?: object) {
    const reply = await this.app.inject({ method, url: `/api/${path}`, headers: this.headers, payload });
    const body = reply.body === '' ? undefined : reply.json();
    return { status: reply.statusCode, body, location: reply.headers.location, cookies: reply.cookies };
  }

  async get(path: string) {
    const { status, body } = await this.send('GET', path);
    if (status !== 200) throw new Error(`GET ${path} gave ${status}: ${JSON.stringify(body)}`);
    return body;
  }

  add(ProductId: number, Quantity: number) {
    return this.send('POST', this.cart, { ProductId, Quantity });
  }

  buy(more?: object) {
    return this.send('POST', `${this.cart}/buy`, { ...this.customer, ...more });
  }
}

/** Opens a session without a password, whose hashing is slow on purpose. Without an id the customer is new. */
export async function signedIn(app: FastifyInstance, db: StoreDatabase, id?: number): Promise<Client> {
  const uow = db.unitOfWork();
  const emailAddress = `${crypto.randomUUID()}@spy.example`;
  const customer =
    id === undefined ? uow.customers.create({ emailAddress, passwordHash: '' }) : await uow.customers.get(id);
  const { token, csrfToken } = await repositoriesOf(uow).sessions.open(customer);
  const headers = { cookie: `${SESSION_COOKIE}=${token}`, 'x-csrf-token': csrfToken };
  return new Client(app, headers, { Id: customer.id, EmailAddress: customer.emailAddress });
}
