import { checkFunction, describeValue, overlay } from "../internal/mod.ts";
import { relay } from "./relay.ts";
import type {
  DuplexProvider,
  Provider,
  ProviderCallOptions,
  RequestProvider,
  SinkProvider,
  StreamProvider,
} from "./types.ts";
import { checkProvider } from "./wrap.ts";

/** Wraps a provider of any pattern, and keeps its type. */
export type ProviderMiddleware = <Wrapped extends Provider>(provider: Wrapped) => Wrapped;

/** A call that is being intercepted. */
export interface ProviderCall {
  /** The provider's name. */
  readonly provider: string;
  /** The method that was called. */
  readonly operation: "execute" | "stream" | "send" | "open";
  /** What it was called with; `undefined` for `open`. */
  readonly input: unknown;
  /** The caller's options. */
  readonly options: ProviderCallOptions;
  /** Whether `next` may be called again. It may not once a stream has given an item. */
  readonly repeatable: boolean;
}

/** Runs around a call. For a stream, `next` settles when the stream ends. */
export type Interceptor = <Value>(
  call: ProviderCall,
  next: (options?: ProviderCallOptions) => Promise<Value>,
) => Promise<Value>;

type EveryPattern =
  & RequestProvider<unknown, unknown>
  & StreamProvider<unknown, unknown>
  & SinkProvider<unknown>
  & DuplexProvider<unknown, unknown>;

const OPERATIONS = ["execute", "stream", "send", "open"] as const;

function interceptedMethods(inner: EveryPattern, around: Interceptor): Partial<EveryPattern> {
  const provider = inner.name;

  async function once<Value>(
    call: Pick<ProviderCall, "operation" | "input" | "options">,
    work: (options: ProviderCallOptions) => Promise<Value>,
  ): Promise<Value> {
    const next = async (options = call.options): Promise<Value> => await work(options);
    return await around({ provider, ...call, repeatable: true }, next);
  }

  return {
    execute: (input, options = {}) =>
      once({ operation: "execute", input, options }, (passed) => inner.execute(input, passed)),
    send: (input, options = {}) =>
      once({ operation: "send", input, options }, (passed) => inner.send(input, passed)),
    open: (options = {}) =>
      once({ operation: "open", input: undefined, options }, async (passed) => {
        const channel = await inner.open(passed);
        // After a timeout nobody is left to close it.
        if (passed.signal?.aborted) await channel.close();
        passed.signal?.throwIfAborted();
        return channel;
      }),
    stream: (input, options = {}) =>
      relay((pump, begun) =>
        around({
          provider,
          operation: "stream",
          input,
          options,
          get repeatable(): boolean {
            return !begun();
          },
        }, async (passed = options) => await pump(inner.stream(input, passed), passed.signal))
      ),
  };
}

/** `provider` with `around` about each of its calls, and with the members of `more`. */
export function intercepted<Wrapped extends Provider>(
  provider: Wrapped,
  around: Interceptor,
  more?: Partial<Provider>,
): Wrapped {
  const inner = checkProvider(provider) as Provider as EveryPattern;
  const present = OPERATIONS.filter((operation) => typeof inner[operation] === "function");
  if (present.length === 0) {
    throw new TypeError(
      `Provider ${describeValue(inner.name)} has none of ${OPERATIONS.join(", ")}`,
    );
  }
  const methods = interceptedMethods(inner, around);
  const entries = present.map((operation) => [operation, methods[operation]]);
  return overlay(provider, { ...Object.fromEntries(entries), ...more });
}

/**
 * Middleware of your own, for all four patterns at once.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { intercept } from "@keelson/kit/provider";
 *
 * const seen: string[] = [];
 * const audited = intercept(({ provider, operation }, next) => {
 *   seen.push(`${provider}.${operation}`);
 *   return next();
 * });
 * await audited({ name: "mail", send: (_to: string) => Promise.resolve() }).send("ana");
 * assert.deepEqual(seen, ["mail.send"]);
 * ```
 */
export function intercept(around: Interceptor): ProviderMiddleware {
  checkFunction("interceptor", around);
  return (provider) => intercepted(provider, around);
}

/**
 * Joins middleware into one, the first outermost: `chain(a, b)(provider)` is `a(b(provider))`.
 *
 * @example
 * ```ts
 * import { chain, metrics, resilient, tracing } from "@keelson/kit/provider";
 *
 * const observed = chain(tracing(), metrics(), resilient({ timeout: "2s" }));
 * const rates = observed({ name: "rates", execute: () => Promise.resolve(5.4) });
 * ```
 */
export function chain(...middleware: ProviderMiddleware[]): ProviderMiddleware {
  middleware.forEach((wrap, index) => checkFunction(`Argument ${index + 1} of chain`, wrap));
  return (provider) => middleware.reduceRight((inner, wrap) => wrap(inner), provider);
}
