import type { Connection as Link, Request } from 'tedious';
import type { StoredRow } from '../../sql/session.js';
import type { Conversion } from '../shared/decoders.js';
import { addParameter, storedConversion, type ColumnMetadata, type Tedious } from './values.js';

/** Takes what the server answers to one request, in the order in which it arrives. */
export interface Listener {
  columns?(columns: readonly ColumnMetadata[]): void;
  row?(row: StoredRow): void;
  /** A statement has ended. Not every kind reports a count. */
  done?(rowCount: number | undefined): void;
}

export interface Message {
  readonly sql: string;
  /** Absent for a batch, whose settings and temporary tables outlive it. */
  readonly parameters: readonly unknown[] | undefined;
  readonly isRaw?: boolean;
}

/** Sends one request. `finish` is called once, when the link is free again. */
export function exchange(
  driver: Tedious,
  link: Link,
  { sql, parameters, isRaw = false }: Message,
  listener: Listener,
  finish: (error: unknown) => void,
): Request {
  // A listener that threw would break the driver's parser.
  let unreadable: unknown;
  let conversions: (Conversion | undefined)[] = [];
  const request = new driver.Request(sql, error => finish(error ?? unreadable));
  request.on('columnMetadata', described => {
    const columns = described as unknown as ColumnMetadata[];
    conversions = columns.map(storedConversion);
    listener.columns?.(columns);
  });
  if (listener.row) {
    request.on('row', (cells: readonly { readonly value: unknown }[]) => {
      if (unreadable) return;
      try {
        listener.row!(
          cells.map(({ value }, at) => (value === null || !conversions[at] ? value : conversions[at](value))),
        );
      } catch (error) {
        unreadable = error;
      }
    });
  }
  if (listener.done) request.on('done', listener.done).on('doneInProc', listener.done);
  parameters?.forEach((value, index) => addParameter(request, driver, `p${index + 1}`, value, isRaw));
  if (parameters) link.execSql(request);
  else link.execSqlBatch(request);
  return request;
}
