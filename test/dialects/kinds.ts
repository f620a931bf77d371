// A column of each type, with the values that are most easily lost.
import { t } from '../../src/index.js';
import { instant, UUID, type AnyColumn } from './items.js';

const AWKWARD_TEXT = ['', ' a ', 'NULL', '{a,"b"}', "it's \\ \n\t", '😀 ß 漢', '007', '1e3'];
export const KINDS: Record<string, [AnyColumn, unknown[]]> = {
  int: [t.int(), [0, -2147483648, 2147483647]],
  bigint: [t.bigint(), [0n, 9007199254740993n, 9007199254740992n, -(2n ** 63n), 2n ** 63n - 1n]],
  float: [t.float(), [0, 0.1 + 0.2, -1.5e300, 2.2250738585072014e-308, 1e21, 3]],
  money: [t.decimal(15, 2), ['0.00', '-0.01', '0.10', '9999999999999.99', '1.00']],
  wide: [
    t.decimal(38, 20),
    [
      '123456789012345678.12345678901234567891',
      '123456789012345678.12345678901234567892',
      '-0.00000000000000000001',
    ],
  ],
  whole: [t.decimal(25, 0), ['0', '1000000000000000000000001']],
  free: [t.decimal(), ['0', '100', '-0.5', '12345678901234567890.000000000000000001']],
  boolean: [t.boolean(), [true, false]],
  text: [t.string(), [...AWKWARD_TEXT, 'x'.repeat(70_000)]],
  short: [t.string(3), ['a', 'A', 'a ', '😀😀😀']],
  uuid: [t.uuid(), [UUID, '00000000-0000-0000-0000-000000000000']],
  timestamp: [
    t.timestamp(),
    [
      '1970-01-01T00:00:00Z',
      '2026-03-08T02:30:00.120Z',
      '1850-06-01T12:00:00.001Z',
      '0001-01-01T00:00:00Z',
      '9999-12-31T23:59:59.999Z',
    ].map(instant),
  ],
  date: [t.date(), ['2026-01-31', '2024-02-29', '0001-01-01', '9999-12-31']],
  time: [t.time(), ['00:00:00', '10:01:02', '13:05:00.5', '23:59:59.999999']],
  bytes: [
    t.bytes(),
    [new Uint8Array(), Uint8Array.of(0, 255, 92, 39), Uint8Array.of(9, 1, 2, 9).subarray(1, 3)],
  ],
  enum: [t.enum(['new', "it's", 'NEW']), ['new', "it's", 'NEW']],
  json: [t.json(), [{ a: [1, null, { b: AWKWARD_TEXT }] }, [], 'text', '{"a":1}', 0, 1.5, false]],
};
