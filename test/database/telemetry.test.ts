import { context, SpanKind, SpanStatusCode } from '@opentelemetry/api';
import { AsyncLocalStorageContextManager } from '@opentelemetry/context-async-hooks';
import { MeterProvider, MetricReader } from '@opentelemetry/sdk-metrics';
import {
  BasicTracerProvider,
  InMemorySpanExporter,
  SimpleSpanProcessor,
} from '@opentelemetry/sdk-trace-base';
import { afterAll, beforeAll, expect, it } from 'vitest';
import {
  connect,
  defineModel,
  entity,
  sql,
  t,
  watchQueries,
  type ConnectOptions,
  type QueryWarning,
} from '../../src/index.js';
import { eachDatabase } from '../support/index.js';

class Person {
  id!: number;
  name!: string;
  bossId!: number | null;
  staff?: Person[];
}

const model = defineModel({
  people: entity(Person, {
    id: t.int().key(),
    name: t.string(40).unique(),
    bossId: t.int().nullable(),
    staff: t.hasMany(() => Person, 'bossId'),
  }),
});

class Reader extends MetricReader {
  protected async onForceFlush() {}
  protected async onShutdown() {}
}

beforeAll(() => void context.setGlobalContextManager(new AsyncLocalStorageContextManager().enable()));
afterAll(() => context.disable());

eachDatabase('telemetry', target => {
  let url: string;
  beforeAll(async () => {
    const opened = await target.open(model);
    await opened.db.people.bulkInsert([1, 2, 3].map(id => ({ id, name: `Secret ${id}` })));
    url = opened.url;
  });

  async function observed(options: ConnectOptions = {}) {
    const [exporter, reader] = [new InMemorySpanExporter(), new Reader()];
    const tracerProvider = new BasicTracerProvider({ spanProcessors: [new SimpleSpanProcessor(exporter)] });
    const meterProvider = new MeterProvider({ readers: [reader] });
    const { db } = await target.open(model, {
      url,
      telemetry: { tracerProvider, meterProvider },
      ...options,
    });
    const points = async (name: string) =>
      (await reader.collect()).resourceMetrics.scopeMetrics[0].metrics.find(
        ({ descriptor }) => descriptor.name === `db.client.${name}`,
      )?.dataPoints ?? [];
    return { db, points, tracer: tracerProvider.getTracer('test'), spans: () => exporter.getFinishedSpans() };
  }

  async function warned(warnings: object) {
    const found: QueryWarning[] = [];
    const options = {
      slowQuery: false,
      repeatedQuery: false,
      onWarning: (one: QueryWarning) => void found.push(one),
      ...warnings,
    } as const;
    return { found, db: (await target.open(model, { url, warnings: options })).db };
  }

  it("makes a span for each statement, under the caller's own", async () => {
    const { db, tracer, spans, points } = await observed({ pool: { max: 1 } });
    const request = (name: string) =>
      tracer.startActiveSpan(name, async span => {
        await db.transaction(uow =>
          uow.people
            .tag(name)
            .where(p => p.name.eq('Secret 1'))
            .toArray(),
        );
        return span.spanContext().spanId;
      });
    const parents = await Promise.all(['first', 'second'].map(request));
    for (const [at, name] of ['first', 'second'].entries()) {
      const own = spans().filter(span => span.parentSpanContext?.spanId === parents[at]);
      expect(own.map(span => span.name)).toEqual(['BEGIN', 'SELECT people', 'COMMIT']);
      expect(own[1]).toMatchObject({
        kind: SpanKind.CLIENT,
        attributes: {
          'db.system.name': {
            postgres: 'postgresql',
            mariadb: 'mariadb',
            mysql: 'mysql',
            mssql: 'microsoft.sql_server',
            sqlite: 'sqlite',
          }[target.product],
          'db.collection.name': 'people',
          'db.query.text': expect.stringContaining(name),
          'db.response.returned_rows': 1,
          ...(target.name !== 'sqlite' && { 'server.port': Number(new URL(url).port) }),
        },
      });
    }
    expect(await points('operation.duration')).toContainEqual(
      expect.objectContaining({
        attributes: expect.objectContaining({ 'db.operation.name': 'SELECT' }),
        value: expect.objectContaining({ count: 2 }),
      }),
    );
  });

  it('keeps values out of spans, unless asked for', async () => {
    const { db, spans } = await observed();
    await db.transaction(uow => uow.people.create({ id: 9, name: 'Secret 1' })).catch(() => {});
    await db.query(sql`SELECT 'Secret''s' AS a, 424242 AS b FROM people WHERE name = ${'Secret 2'}`);
    const failed = spans().find(span => span.status.code === SpanStatusCode.ERROR)!;
    expect(failed.attributes).toMatchObject({
      'error.type': 'UNIQUE_VIOLATION',
      'db.response.status_code': expect.any(String),
    });
    expect(
      JSON.stringify(spans().map(({ attributes, status, events }) => [attributes, status, events])),
    ).not.toMatch(/Secret|424242/);

    const open = await observed({ logParameters: true });
    await open.db.people.where(p => p.name.eq('Secret 1')).toArray();
    expect(open.spans()[0].attributes['db.query.parameter.0']).toBe('Secret 1');
  });

  it('measures the pool, and reports it in the health check', async () => {
    const { db, points } = await observed({ pool: { max: 1, acquireTimeout: 1500 } });
    const counts = async () =>
      (await points('connection.count')).map(
        ({ attributes, value }) => `${String(attributes['db.client.connection.state'])} ${value as number}`,
      );
    const hasPool = target.name !== 'sqlite';
    await db.transaction(async () => {
      expect(await counts()).toEqual(hasPool ? ['idle 0', 'used 1'] : []);
      await expect(db.transaction(() => {})).rejects.toMatchObject({ code: 'POOL_TIMEOUT' });
    });
    expect(await points('connection.timeouts')).toMatchObject([{ value: 1 }]);
    expect(await db.health()).toMatchObject({
      ok: true,
      error: undefined,
      replicas: [],
      pool: hasPool ? { max: 1, waiting: 0 } : undefined,
    });
    await db.close();
    expect(await db.health()).toMatchObject({ ok: false, error: { code: 'DATABASE_CLOSED' } });
  });

  it('warns of a slow statement, without its values', async () => {
    const { db, found } = await warned({ slowQuery: Number.MIN_VALUE });
    await db.query(sql`SELECT 'Secret' AS a FROM people WHERE name = ${'Secret 2'}`);
    expect(found).toMatchObject([{ kind: 'slowQuery', sql: expect.stringContaining('SELECT ? AS a') }]);
    expect(JSON.stringify(found)).not.toContain('Secret');
  });

  it('warns once of a query that one task runs in a loop', async () => {
    const { db, found } = await warned({ repeatedQuery: 3 });
    for (const id of [1, 2, 3])
      await Promise.all([
        db.people.get(id),
        db.unitOfWork().people.get(id),
        watchQueries(() => db.people.get(id)),
      ]);
    const uow = db.unitOfWork();
    const people = await uow.people.toArray();
    await Promise.all(people.map(person => db.unitOfWork().people.count(p => p.id.eq(person.id))));
    expect(found).toEqual([]);
    for (const person of people) await uow.load(person, 'staff');
    await watchQueries(async () => {
      for (const id of [1, 2, 3, 1, 2]) await db.people.get(id);
    });
    expect(found).toMatchObject([
      { kind: 'repeatedQuery', count: 3, sql: expect.stringContaining('bossId') },
      { kind: 'repeatedQuery' },
    ]);
  });

  it('explains a query', async () => {
    const { db } = await target.open(model, { url });
    const query = db.people.tag('plan').where(p => p.name.eq('Secret 1'));
    if (target.name === 'mssql')
      return expect(query.explain()).rejects.toMatchObject({ code: 'UNSUPPORTED' });
    expect(await query.explain()).toMatch(/people/);
    if (target.name === 'sqlite')
      await expect(query.explain({ analyze: true })).rejects.toMatchObject({ code: 'UNSUPPORTED' });
    else expect(await query.explain({ analyze: true })).toMatch(/actual time|r_loops/);
  });
});

it('refuses production options that are wrong, or that SQLite cannot follow', async () => {
  const codeOf = (options: object) => connect(model, 'sqlite::memory:', options).catch(error => error.code);
  for (const options of [
    { replicas: 'a' },
    { replicas: { urls: [], lag: 1 } },
    { tls: { verify: false } },
    { tls: [] },
    { warnings: { slowQuery: 0 } },
    { telemetry: { tracerProvider: {} } },
  ])
    expect(await codeOf(options)).toBe('OPTION_INVALID');
  for (const options of [
    { replicas: ['sqlite::memory:'] },
    { tls: true },
    { credentials: () => ({ password: '' }) },
  ])
    expect(await codeOf(options)).toBe('UNSUPPORTED');
  const db = await connect(model, 'sqlite::memory:');
  await expect(db.logPosition()).rejects.toMatchObject({ code: 'UNSUPPORTED' });
  expect(() => db.caughtUpTo("1.wal-1'; --")).toThrow('logPosition');
  await db.close();
});
