// Reading a body takes a different number of ticks on each runtime. If other work ran meanwhile,
// that number would decide the order of events. So each chunk arrives in a turn of its own.
import type { SimulatedClock } from "../core/mod.ts";
import { abortable } from "../internal/mod.ts";

const BODILESS_STATUSES = [204, 205, 304];

/** A stream of one chunk, which is made when it is first read. */
export function streamInTurns(
  clock: SimulatedClock,
  read: () => Uint8Array | Promise<Uint8Array>,
): ReadableStream<Uint8Array> {
  const turn = clock.reserveTurn();
  return new ReadableStream({
    async pull(controller): Promise<void> {
      const bytes = await Promise.resolve(read()).finally(turn);
      // A reader may change or transfer its chunk, and a request can be delivered twice.
      if (bytes.length > 0) controller.enqueue(new Uint8Array(bytes));
      controller.close();
    },
  }, { highWaterMark: 0 });
}

function relayInTurns(
  clock: SimulatedClock,
  source: ReadableStream<Uint8Array>,
  signal: AbortSignal | undefined,
): ReadableStream<Uint8Array> {
  const turn = clock.reserveTurn();
  const reader = source.getReader();
  const cancel = (reason: unknown): void => void reader.cancel(reason).catch(() => {});
  return new ReadableStream({
    async pull(controller): Promise<void> {
      const next = await abortable(reader.read(), signal).finally(turn).catch((error) => {
        cancel(error);
        throw error;
      });
      if (next.done) controller.close();
      else controller.enqueue(next.value);
    },
    cancel,
  }, { highWaterMark: 0 });
}

/** The response as the client gets it. */
export function received(
  clock: SimulatedClock,
  response: Response,
  method: string,
  signal: AbortSignal | undefined,
): Response {
  if (method === "HEAD" || BODILESS_STATUSES.includes(response.status)) {
    discard(response);
    return new Response(null, response);
  }
  // JSON is of no use until it is whole, and reading it so saves a stream and a turn.
  if (response.headers.get("content-type")?.split(";")[0] === "application/json") {
    return new Response(streamInTurns(clock, () => abortable(response.bytes(), signal)), response);
  }
  return new Response(response.body && relayInTurns(clock, response.body, signal), response);
}

/** Tells a handler that streams that nobody is listening. */
export function discard(response: Response): void {
  response.body?.cancel().catch(() => {});
}
