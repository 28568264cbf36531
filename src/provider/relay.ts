import { attempt, type Result, unwrap } from "../core/mod.ts";
import { abortable } from "../internal/mod.ts";

/** Hands a source's items to the reader. It ends when they do, or when the reader stops. */
export type Pump<Item> = (source: AsyncIterable<Item>, signal?: AbortSignal) => Promise<void>;

/**
 * Lets code that wraps a promise wrap a whole stream. `run` calls `pump`, and may call it again
 * with another source for as long as `begun()` is false. Nothing is read ahead of the reader.
 */
export async function* relay<Item>(
  run: (pump: Pump<Item>, begun: () => boolean) => Promise<unknown>,
): AsyncIterable<Item> {
  let offer: { item: Item; answer(more: boolean): void } | undefined;
  let ending: Result<unknown, unknown> | undefined;
  let begun = false;
  let wake: (() => void) | undefined;

  const pump: Pump<Item> = async (source, signal) => {
    if (begun) throw new TypeError("A stream cannot be repeated once it has given an item");
    for await (const item of source) {
      // An attempt that has timed out must not speak over the one that replaced it.
      signal?.throwIfAborted();
      begun = true;
      const { promise, resolve } = Promise.withResolvers<boolean>();
      offer = { item, answer: resolve };
      wake?.();
      if (!await abortable(promise, signal)) return;
    }
    // Or a source that ends quietly on an abort would pass for complete.
    signal?.throwIfAborted();
  };
  const ended = attempt(() => run(pump, () => begun)).then((result) => {
    ending = result;
    wake?.();
  });

  while (ending === undefined) {
    if (offer === undefined) {
      await new Promise<void>((resolve) => wake = resolve);
      continue;
    }
    const { item, answer } = offer;
    offer = undefined;
    let more = false;
    try {
      yield item;
      more = true;
    } finally {
      answer(more);
      if (!more) await ended;
    }
  }
  unwrap(ending);
}
