import { KeelsonError, messageOf } from "../../core/mod.ts";
import { checkFunction, checkOptions, checkText } from "../../internal/mod.ts";
import { Store } from "../store.ts";
import type { Call } from "./object.ts";

/** The part of a Durable Object binding that {@linkcode durableStore} uses. */
export interface ObjectNamespace {
  /** The id of the object with this name. */
  idFromName(name: string): unknown;
  /** A stub for the object with this id. */
  get(
    id: unknown,
  ): {
    fetch(
      url: string,
      init: { method: string; body: string },
    ): Promise<Pick<Response, "ok" | "text">>;
  };
}

/** Options for {@linkcode durableStore}. */
export interface DurableStoreOptions {
  /** Which object of the namespace holds the keys. Default: `"default"`. */
  name?: string;
}

/** A {@linkcode Store} in one Durable Object, from a binding to the class {@linkcode StoreObject}. */
export function durableStore<Value = unknown>(
  namespace: ObjectNamespace,
  options: DurableStoreOptions = {},
): Store<Value> {
  const name = checkText("name", checkOptions("durableStore", options, ["name"]).name ?? "default");
  checkFunction("namespace.idFromName", namespace?.idFromName);

  async function send<Reply>(call: Call): Promise<Reply> {
    try {
      // A stub belongs to one request, so each call makes its own.
      const stub = namespace.get(namespace.idFromName(name));
      const response = await stub.fetch("https://store.invalid/", {
        method: "POST",
        body: JSON.stringify(call),
      });
      const text = await response.text();
      if (!response.ok) throw new Error(text);
      return JSON.parse(text).result;
    } catch (cause) {
      throw new KeelsonError(
        "DURABLE_OBJECT_FAILED",
        `The store's ${call.method} failed: ${messageOf(cause)}`,
        { cause },
      );
    }
  }

  return new Store({
    requestScoped: true,
    get: (key) => send({ method: "get", key }),
    set: (key, text, ttlMs) => send({ method: "set", key, text, ttlMs }),
    delete: (key) => send({ method: "delete", key }),
    increment: (key, amount, ttlMs) => send({ method: "increment", key, amount, ttlMs }),
    compareAndSet: (key, expected, text, ttlMs) =>
      send({ method: "compareAndSet", key, expected, text, ttlMs }),
    async *entries(prefix): AsyncIterable<[string, string]> {
      for (let after = "";;) {
        const rows = await send<{ key: string; text: string }[]>({
          method: "list",
          key: prefix,
          after,
        });
        if (rows.length === 0) return;
        for (const { key, text } of rows) yield [after = key, text];
      }
    },
  });
}
