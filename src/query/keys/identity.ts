/** A `Map` key that is the same for equal plain values, whether an integer came as a number or a bigint. */
export function identityOfValue(plain: unknown): unknown {
  if (typeof plain === 'bigint') return Number.isSafeInteger(Number(plain)) ? Number(plain) : plain;
  if (typeof plain !== 'object' || plain === null) return plain;
  if (plain instanceof Date) return plain.getTime();
  return plain instanceof Uint8Array ? plain.join() : JSON.stringify(plain);
}

/** A `Map` key for a key of any number of plain values. */
export function identityOf(plain: readonly unknown[]): unknown {
  if (plain.length === 1) return identityOfValue(plain[0]);
  let identity = '';
  for (const value of plain) {
    const part = identityOfValue(value);
    // The length keeps ('a|', 'b') apart from ('a', '|b').
    identity += typeof part === 'string' ? `${part.length}:${part}|` : `${String(part)}|`;
  }
  return identity;
}
