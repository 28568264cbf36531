import { checkText, mustBe } from "../internal/mod.ts";
import type { Provider } from "./types.ts";

export function checkProvider<Checked extends Provider>(provider: Checked): Checked {
  if (Object(provider) !== provider) {
    throw new TypeError(mustBe("A provider", "an object", provider));
  }
  checkText("A provider's name", provider.name);
  return provider;
}

/**
 * `provider` with some members replaced. All others show through, `stop` among them, and run on
 * the original, so that a class's private fields work.
 */
export function overlay<Wrapped>(provider: Provider, replaced: object): Wrapped {
  // The target is a stand-in: a proxy may not report other values for a frozen object's own.
  return new Proxy(Object.create(provider), {
    get(_, name): unknown {
      if (Object.hasOwn(replaced, name)) return Reflect.get(replaced, name);
      const member = Reflect.get(provider, name);
      return typeof member === "function" && name !== "constructor"
        ? member.bind(provider)
        : member;
    },
    set: (_, name, value) => Reflect.set(provider, name, value),
    ownKeys: () => [...new Set([...Reflect.ownKeys(provider), ...Reflect.ownKeys(replaced)])],
    getOwnPropertyDescriptor(_, name): PropertyDescriptor | undefined {
      const own = Reflect.getOwnPropertyDescriptor(replaced, name) ??
        Reflect.getOwnPropertyDescriptor(provider, name);
      return own && { ...own, configurable: true };
    },
  });
}
