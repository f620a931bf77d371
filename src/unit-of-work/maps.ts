export function newMap<Key, Value>(): Map<Key, Value> {
  return new Map();
}

export function newList<Item>(): Item[] {
  return [];
}

export function lazily<Key, Value>(map: Map<Key, Value>, key: Key, make: () => NoInfer<Value>): Value {
  let value = map.get(key);
  if (value === undefined) map.set(key, (value = make()));
  return value;
}
