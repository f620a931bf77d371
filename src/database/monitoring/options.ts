/** What OpenTelemetry's providers look like from outside, so that these types need no package of its. */
export interface TelemetryOptions {
  /** Defaults to the global one. */
  readonly tracerProvider?: { getTracer(name: string): unknown } | undefined;
  /** Defaults to the global one, which must be registered before `connect`. */
  readonly meterProvider?: { getMeter(name: string): unknown } | undefined;
}

/** It holds no parameter value. */
export type QueryWarning =
  | {
      readonly kind: 'slowQuery';
      readonly message: string;
      readonly sql: string;
      readonly durationMs: number;
    }
  | {
      readonly kind: 'repeatedQuery';
      readonly message: string;
      readonly sql: string;
      readonly count: number;
    };

export interface WarningOptions {
  /** Warns of a statement that takes this many milliseconds. Defaults to 1,000. */
  readonly slowQuery?: number | false | undefined;
  /** Warns when one unit of work, or one call of `watchQueries`, runs the same query this often. Defaults to 10. */
  readonly repeatedQuery?: number | false | undefined;
  /** Defaults to `process.emitWarning`. */
  readonly onWarning?: ((warning: QueryWarning) => void) | undefined;
}
