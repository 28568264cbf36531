import type { ConnectionBuilder, Kysely, TransactionBuilder } from "kysely";

/** Runs a callback of Kysely's in the scope of the connection that it was given. */
export type Enter = <Value>(bound: Kysely<never>, callback: () => Promise<Value>) => Promise<Value>;

type Builder = TransactionBuilder<never> | ConnectionBuilder<never>;
type Method = (...args: never[]) => unknown;

const DERIVING = [
  "withPlugin",
  "withoutPlugins",
  "withSchema",
  "withTables",
  "$extendTables",
  "$omitTables",
  "$pickTables",
];

/** Passes the results of an object's methods through `wrap`. */
function wrapResults<Result>(
  target: object,
  names: string[],
  wrap: (made: Result) => unknown,
): void {
  for (const name of names) {
    const method = (target as Record<string, Method | undefined>)[name]?.bind(target);
    if (!method) continue;
    const value = (...args: never[]): unknown => wrap(method(...args) as Result);
    Object.defineProperty(target, name, { value, configurable: true, writable: true });
  }
}

function entering(builder: Builder, enter: Enter): Builder {
  wrapResults(
    builder,
    ["setIsolationLevel", "setAccessMode"],
    (next: Builder) => entering(next, enter),
  );
  const execute = builder.execute.bind(builder) as ConnectionBuilder<never>["execute"];
  const value: typeof execute = (callback, ...rest) =>
    execute((bound) => enter(bound, () => callback(ambient(bound, enter))), ...rest);
  return Object.defineProperty(builder, "execute", { value, configurable: true, writable: true });
}

/**
 * Makes the callbacks of `transaction()` and `connection()` take in every query beneath them, as
 * those of a `Database` do. A Kysely driver never sees the callback, so the instance is changed.
 */
export function ambient<Query extends object>(query: Query, enter: Enter): Query {
  wrapResults(query, DERIVING, (derived: Query) => ambient(derived, enter));
  wrapResults(query, ["transaction", "connection"], (made: Builder) => entering(made, enter));
  return query;
}
