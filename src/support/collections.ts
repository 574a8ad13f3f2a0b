/** A `Map` or a `WeakMap`. */
interface Table<K, V> {
  get(key: K): V | undefined;
  has(key: K): boolean;
  set(key: K, value: V): unknown;
}

export function getOrCreate<K, V>(map: Table<K, V>, key: K, create: () => V): V {
  let value = map.get(key);
  if (value === undefined && !map.has(key)) map.set(key, (value = create()));
  return value as V;
}

/** The inner map of a map of maps, which is made when it is first asked for. */
export function innerMap<K, L, V>(map: Map<K, Map<L, V>>, key: K): Map<L, V> {
  return getOrCreate(map, key, () => new Map<L, V>());
}

/** Calls `compute` once for each key. It never forgets a result, so files that may change need `memoized` instead. */
export function oncePerKey<K, V>(
  compute: (key: K) => V,
  results: Table<K, V> = new Map<K, V>(),
): (key: K) => V {
  return (key) => results.get(key) ?? getOrCreate(results, key, () => compute(key));
}

export function append<K, V>(map: Map<K, V[]>, key: K, value: V): void {
  const values = map.get(key);
  if (values) values.push(value);
  else map.set(key, [value]);
}

export function groupBy<K, V>(values: Iterable<V>, keyOf: (value: V) => K): Map<K, V[]> {
  const groups = new Map<K, V[]>();
  for (const value of values) append(groups, keyOf(value), value);
  return groups;
}

/** Orders by code unit, so the order is the same in every locale. */
export function compareText(a: string, b: string): number {
  return a < b ? -1 : a > b ? 1 : 0;
}

/** The index of the first item for which `isPast` holds, in a list where all such items come last. */
export function firstIndexWhere<T>(items: readonly T[], isPast: (item: T) => boolean): number {
  let low = 0;
  let high = items.length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (isPast(items[middle] as T)) high = middle;
    else low = middle + 1;
  }
  return low;
}

/** Drops each item that equals an earlier one in every field. */
export function distinct<T>(items: T[]): T[] {
  return [...new Map(items.map((each) => [JSON.stringify(each), each])).values()];
}

export function sameItems<T>(a: readonly T[], b: readonly T[]): boolean {
  return a.length === b.length && a.every((item, index) => item === b[index]);
}
