/** Computes a fact once per object, and forgets it with the object. A cycle meets `whileComputing`. */
export function memoized<Key extends object, Value>(
  compute: (key: Key) => Value,
  whileComputing?: Value,
): (key: Key) => Value {
  const values = new WeakMap<Key, Value>();
  return (key) => {
    if (!values.has(key)) {
      if (whileComputing !== undefined) values.set(key, whileComputing);
      values.set(key, compute(key));
    }
    return values.get(key) as Value;
  };
}

/** Adds to the list that a map holds under a key. */
export function append<Key, Value>(map: Map<Key, Value[]>, key: Key, value: Value): void {
  const list = map.get(key);
  if (list) list.push(value);
  else map.set(key, [value]);
}

/** The one value that all items are, if there are any and they agree. */
export function unanimous<Value>(items: readonly (Value | undefined)[]): Value | undefined {
  return items.every((item) => item === items[0]) ? items[0] : undefined;
}

/** The same for facts about expressions. There are too many of them for a weak map, so each body has a plain one. */
export function memoizedInBody<Key extends { body: object }, Value>(compute: (key: Key) => Value): (key: Key) => Value {
  const valuesIn = memoized<object, Map<Key, Value>>(() => new Map());
  return (key) => {
    const values = valuesIn(key.body);
    if (!values.has(key)) values.set(key, compute(key));
    return values.get(key) as Value;
  };
}
