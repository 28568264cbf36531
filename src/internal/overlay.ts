/**
 * `original` with some members replaced. All others show through, and run on the original,
 * so that a class's private fields work.
 */
export function overlay<Wrapped>(original: object, replaced: object): Wrapped {
  // The target is a stand-in: a proxy may not report other values for a frozen object's own.
  return new Proxy(Object.create(original), {
    get(_, name): unknown {
      if (Object.hasOwn(replaced, name)) return Reflect.get(replaced, name);
      const member = Reflect.get(original, name);
      return typeof member === "function" && name !== "constructor"
        ? member.bind(original)
        : member;
    },
    set: (_, name, value) => Reflect.set(original, name, value),
    ownKeys: () => [...new Set([...Reflect.ownKeys(original), ...Reflect.ownKeys(replaced)])],
    getOwnPropertyDescriptor(_, name): PropertyDescriptor | undefined {
      const own = Reflect.getOwnPropertyDescriptor(replaced, name) ??
        Reflect.getOwnPropertyDescriptor(original, name);
      return own && { ...own, configurable: true };
    },
  });
}
