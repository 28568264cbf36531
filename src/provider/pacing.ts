// A stream's time is spent partly by its provider and partly by its reader. This tells them apart.
import { type Clock, formatDuration, TimeoutError } from "../core/mod.ts";
import { abandon, abortable, overlay } from "../internal/mod.ts";
import type { Provider, ProviderCallOptions, StreamProvider } from "./types.ts";

const slowReaders = new WeakSet<object>();

/** Whether `error` ended a stream whose reader had taken more of the time than its provider. */
export function wasSlowReader(error: unknown): boolean {
  return slowReaders.has(error as object);
}

/** `source`, failing when it takes more than `idleMs` to give an item. */
function withIdleLimit<Item>(
  open: (signal: AbortSignal) => AsyncIterable<Item>,
  outer: AbortSignal,
  clock: Clock,
  idleMs: number,
): AsyncIterable<Item> {
  const idle = new AbortController();
  const source = open(AbortSignal.any([outer, idle.signal]))[Symbol.asyncIterator]();
  function expire(): void {
    idle.abort(new TimeoutError(`The stream gave nothing for ${formatDuration(idleMs)}`));
    abandon(source.return?.());
  }
  const iterator: AsyncIterator<Item> = {
    next(): Promise<IteratorResult<Item>> {
      const next = Promise.resolve(source.next());
      const timer = clock.after(idleMs, expire);
      return abortable(next, idle.signal).finally(() => timer.cancel());
    },
    return: async () => await source.return?.() ?? { done: true, value: undefined },
  };
  return { [Symbol.asyncIterator]: () => iterator };
}

/** `source`, noting whose fault it is if `signal` aborts. */
async function* withBlame<Item>(
  source: AsyncIterable<Item>,
  signal: AbortSignal,
  clock: Clock,
): AsyncIterable<Item> {
  const startMs = clock.monotonic();
  let readerMs = 0;
  let givenAtMs: number | undefined;
  function blame(): void {
    const nowMs = clock.monotonic();
    const slow = (readerMs + nowMs - (givenAtMs ?? nowMs)) * 2 > nowMs - startMs;
    if (slow && signal.reason instanceof TimeoutError) slowReaders.add(signal.reason);
  }
  signal.addEventListener("abort", blame);
  try {
    for await (const item of source) {
      givenAtMs = clock.monotonic();
      yield item;
      readerMs += clock.monotonic() - givenAtMs;
      givenAtMs = undefined;
    }
  } finally {
    signal.removeEventListener("abort", blame);
  }
}

/** `provider` with its streams watched. Each must be given a signal. */
export function paced<Wrapped extends Provider>(
  provider: Wrapped,
  clock: Clock,
  idleMs: number | undefined,
): Wrapped {
  const inner = provider as Provider as StreamProvider<unknown, unknown>;
  if (typeof inner.stream !== "function") return provider;
  return overlay(provider, {
    stream(input: unknown, options: ProviderCallOptions): AsyncIterable<unknown> {
      const outer = options.signal!;
      const open = (signal: AbortSignal) => inner.stream(input, { ...options, signal });
      const source = idleMs === undefined ? open(outer) : withIdleLimit(open, outer, clock, idleMs);
      return withBlame(source, outer, clock);
    },
  });
}
