import type * as Api from '@opentelemetry/api';
import { driverFailed } from '../../dialects/shared/drivers.js';
import type { MortiseError } from '../../errors/index.js';
import type { Pool, PoolUsage } from '../../sql/driver.js';
import type { LogEvent } from '../options.js';
import type { TelemetryOptions } from './options.js';
import { withoutConstants } from './warnings.js';

const SCOPE = 'mortise';
const SECONDS = {
  unit: 's',
  advice: { explicitBucketBoundaries: [0.001, 0.005, 0.01, 0.05, 0.1, 0.5, 1, 5, 10] },
};
const VERB = /^(?:\s|\(|\/\*.*?\*\/|--[^\n]*\n)*([a-z]+)/is;
const NAME = String.raw`(?:"(?:[^"]|"")+"|\x60(?:[^\x60]|\x60\x60)+\x60|\[[^\]]+\])`;
const TABLE = new RegExp(String.raw`\b(?:FROM|INTO|UPDATE|COPY) (${NAME}(?:\.${NAME})?)`);

/** What one pool reports. */
export interface Telemetry {
  readonly statement: (event: LogEvent) => void;
  /** A call has waited for a connection since `started`, and failed with `error` if it got none. */
  waited(started: number, error?: MortiseError): void;
  close(): void;
}

function serverAttributes({ dialect, admin, address }: Pool): Api.Attributes {
  const [, host, port] = /^\[?(.*?)\]?(?::(\d+))?$/s.exec(address ?? '')!;
  return {
    'db.system.name': dialect.telemetryName,
    'db.namespace': admin.name,
    ...(host && { 'server.address': host }),
    ...(port && { 'server.port': Number(port) }),
  };
}

function statementAttributes({ kind, sql }: LogEvent): Api.Attributes {
  const [start = '', verb] = VERB.exec(sql) ?? [];
  if (verb === undefined) return {};
  const operation = verb.toUpperCase();
  // In a user's SQL, what looks like a table may be part of a constant.
  const quoted = kind === 'raw' ? undefined : TABLE.exec(sql.slice(start.length - verb.length))?.[1];
  const table = quoted?.replace(/["`[\]]/g, '');
  return {
    'db.operation.name': operation,
    'db.query.summary': (table ? `${operation} ${table}` : operation).slice(0, 255),
    ...(table && { 'db.collection.name': table }),
  };
}

function errorAttributes({ code, cause }: MortiseError): Api.Attributes {
  const own = (cause ?? {}) as { errno?: unknown; number?: unknown; code?: unknown; syscall?: unknown };
  const status = own.syscall ? undefined : (own.errno ?? own.number ?? own.code);
  const isCode = typeof status === 'string' || typeof status === 'number';
  return { 'error.type': code, ...(isCode && { 'db.response.status_code': String(status) }) };
}

function spanAttributes(event: LogEvent): Api.Attributes {
  const { kind, rowCount, executions = 1, parameters = [] } = event;
  const attributes: Api.Attributes = { 'db.query.text': withoutConstants(event) };
  if (kind === 'read' && rowCount !== undefined) attributes['db.response.returned_rows'] = rowCount;
  if (executions > 1) attributes['db.operation.batch.size'] = executions;
  else parameters.flat().forEach((value, at) => (attributes[`db.query.parameter.${at}`] = String(value)));
  return attributes;
}

function observeUsage(meter: Api.Meter, usage: () => PoolUsage, pool: Api.Attributes): () => void {
  const counter = (name: string, unit: string): Api.ObservableUpDownCounter =>
    meter.createObservableUpDownCounter(`db.client.connection.${name}`, { unit });
  const counters = [
    counter('count', '{connection}'),
    counter('max', '{connection}'),
    counter('pending_requests', '{request}'),
  ];
  const observe: Api.BatchObservableCallback = result => {
    const now = usage();
    for (const state of ['idle', 'used'] as const)
      result.observe(counters[0], now[state], { ...pool, 'db.client.connection.state': state });
    result.observe(counters[1], now.max, pool);
    result.observe(counters[2], now.waiting, pool);
  };
  meter.addBatchObservableCallback(observe, counters);
  return () => meter.removeBatchObservableCallback(observe, counters);
}

function report(api: typeof Api, options: TelemetryOptions, pool: Pool): Telemetry {
  const tracer = (options.tracerProvider ?? api.trace).getTracer(SCOPE) as Api.Tracer;
  const meter = (options.meterProvider ?? api.metrics).getMeter(SCOPE) as Api.Meter;
  const durations = meter.createHistogram('db.client.operation.duration', SECONDS);
  const waits = meter.createHistogram('db.client.connection.wait_time', SECONDS);
  const timeouts = meter.createCounter('db.client.connection.timeouts', { unit: '{timeout}' });
  const named = {
    'db.client.connection.pool.name': [pool.address, pool.admin.name].filter(Boolean).join('/'),
  };
  const stopObserving = pool.usage && observeUsage(meter, () => pool.usage!(), named);
  return {
    // The span is made when the statement has ended, so that sending one needs no step for telemetry.
    statement(event) {
      const { error, durationMs } = event;
      const ended = Date.now();
      const common = {
        ...serverAttributes(pool),
        ...statementAttributes(event),
        ...(error && errorAttributes(error)),
      };
      durations.record(durationMs / 1000, common);
      const span = tracer.startSpan(String(common['db.query.summary'] ?? common['db.system.name']), {
        kind: api.SpanKind.CLIENT,
        startTime: ended - durationMs,
        attributes: common,
      });
      if (span.isRecording()) span.setAttributes(spanAttributes(event));
      // Recording the exception would export the driver's error, which can hold values.
      if (error) span.setStatus({ code: api.SpanStatusCode.ERROR, message: error.message });
      span.end(ended);
    },
    waited(started, error) {
      if (!error) waits.record((performance.now() - started) / 1000, named);
      else if (error.code === 'POOL_TIMEOUT') timeouts.add(1, named);
    },
    close: () => stopObserving?.(),
  };
}

/** Loads the package first, so that its absence is known before a connection is open. */
export async function loadTelemetry(options: true | TelemetryOptions): Promise<(pool: Pool) => Telemetry> {
  const api = await import('@opentelemetry/api').catch(error =>
    driverFailed('OpenTelemetry', '@opentelemetry/api', error),
  );
  return pool => report(api, options === true ? {} : options, pool);
}
