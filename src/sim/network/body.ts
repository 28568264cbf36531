// Reading a body takes a different number of ticks on each runtime. If other work ran meanwhile,
// that number would decide the order of events. So each read ends in a turn of its own.
import type { SimulatedClock } from "../../core/mod.ts";
import { abortable } from "../../internal/mod.ts";

type Turn = () => Promise<void>;

/** What a simulated request or response knows beside its native parts. */
interface Delivery {
  clock: SimulatedClock;
  turn: Turn;
  /** Ends reading early. */
  signal?: AbortSignal;
  /** The connection of a request. Its signal is made only for a handler that looks at it. */
  connection?: AbortController;
  url?: string;
  redirected?: boolean;
  onRead?(value: unknown): void;
  stream?: ReadableStream<Uint8Array> | null;
}

const DELIVERY = /* @__PURE__ */ Symbol("delivery");
const READERS = ["arrayBuffer", "blob", "bytes", "formData", "json", "text"] as const;
const BODILESS_STATUSES = [204, 205, 304];

type Delivered = Body & { headers: Headers; [DELIVERY]: Delivery };

/** Whether a body may never end, by the headers that streaming helpers set. */
export function isStreamed({ headers }: { headers: Headers }): boolean {
  return headers.has("transfer-encoding") ||
    headers.get("content-type")?.startsWith("text/event-stream") === true;
}

function wholeInTurn(
  read: () => Promise<Uint8Array>,
  { turn, signal }: Delivery,
): ReadableStream<Uint8Array> {
  return new ReadableStream({
    async pull(controller): Promise<void> {
      const bytes = await abortable(read(), signal).finally(turn);
      if (bytes.length > 0) controller.enqueue(bytes);
      controller.close();
    },
  }, { highWaterMark: 0 });
}

function chunksInTurns(
  source: ReadableStream<Uint8Array>,
  { turn, signal }: Delivery,
): ReadableStream<Uint8Array> {
  let reader: ReadableStreamDefaultReader<Uint8Array> | undefined;
  const cancel = (reason: unknown): void => void (reader ?? source).cancel(reason).catch(() => {});
  return new ReadableStream({
    async pull(controller): Promise<void> {
      reader ??= source.getReader();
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

/**
 * A prototype for native requests or responses whose reads end in turns. Wrapping each body in a
 * stream would do the same, at twice the cost of a whole exchange.
 */
function prototypeInTurns(
  native: Request | Response,
  isWhole: (message: Delivered) => boolean,
): object {
  const prototype = Object.create(native, {
    body: {
      get(this: Delivered): ReadableStream<Uint8Array> | null {
        const delivery = this[DELIVERY];
        if (delivery.stream !== undefined) return delivery.stream;
        if (isWhole(this)) {
          return delivery.stream = wholeInTurn(() => native.bytes.call(this), delivery);
        }
        const source = Reflect.get(native, "body", this) as ReadableStream<Uint8Array> | null;
        return delivery.stream = source && chunksInTurns(source, delivery);
      },
    },
  });
  for (const name of READERS) {
    prototype[name] = function (this: Delivered): Promise<unknown> {
      // Through the stream, so that giving up reaches the handler that writes it.
      if (isStreamed(this) && !this.bodyUsed) {
        return new Response(this.body, { headers: this.headers })[name]();
      }
      const { turn, signal, onRead } = this[DELIVERY];
      const reading = (native[name] as () => Promise<unknown>).call(this);
      if (onRead) reading.then(onRead, () => {});
      return abortable(reading, signal).finally(turn);
    };
  }
  prototype.clone = function (this: Delivered): Request | Response {
    const copy = (native.clone as () => Request | Response).call(this);
    const delivery = this[DELIVERY];
    // Cloning gives the original a new native stream.
    delivery.stream = undefined;
    return deliver(copy, prototype, { ...delivery, turn: delivery.clock.reserveTurn() });
  };
  return prototype;
}

function deliver<Message extends object>(
  message: Message,
  prototype: object,
  delivery: Delivery,
): Message {
  Object.setPrototypeOf(message, prototype)[DELIVERY] = delivery;
  return message;
}

function getter(read: (delivery: Delivery) => unknown): PropertyDescriptor {
  return {
    get(this: Delivered): unknown {
      return read(this[DELIVERY]);
    },
  };
}

const REQUEST = /* @__PURE__ */ Object.defineProperties(
  prototypeInTurns(Request.prototype, ({ headers }) => headers.has("content-length")),
  { signal: getter(({ connection }) => connection!.signal) },
);

// JSON is of no use until it is whole, and reading it so saves a stream and a turn.
const RESPONSE = /* @__PURE__ */ Object.defineProperties(
  prototypeInTurns(
    Response.prototype,
    (response) =>
      response.headers.get("content-type")?.split(";")[0] === "application/json" &&
      !isStreamed(response),
  ),
  { url: getter(({ url }) => url), redirected: getter(({ redirected }) => redirected) },
);

/** Makes `request` the one that a handler gets. Its signal is that of `connection`. */
export function arrived(
  clock: SimulatedClock,
  request: Request,
  connection: AbortController,
): Request {
  return deliver(request, REQUEST, { clock, turn: clock.reserveTurn(), connection });
}

/** Makes `response` the one that a client gets. */
export function received(
  clock: SimulatedClock,
  response: Response,
  { method, url, signal }: { method: string; url: URL; signal: AbortSignal | undefined },
  redirected: boolean,
  onRead?: (value: unknown) => void,
): Response {
  const delivery: Delivery = {
    clock,
    turn: clock.reserveTurn(),
    signal,
    url: url.href,
    redirected,
    onRead,
  };
  if (method === "HEAD" || BODILESS_STATUSES.includes(response.status)) {
    discard(response);
    return deliver(new Response(null, response), RESPONSE, { ...delivery, stream: null });
  }
  return deliver(response, RESPONSE, delivery);
}

/** The text of a response, for a caller that takes a turn of its own afterwards. */
export function textOf(
  clock: SimulatedClock,
  response: Response,
  client: AbortController,
): Promise<string> {
  if (!isStreamed(response)) return Response.prototype.text.call(response);
  const delivery = {
    clock,
    turn: clock.reserveTurn(),
    signal: client.signal,
    url: "",
    redirected: false,
  };
  return deliver(response, RESPONSE, delivery).text();
}

/** Tells a handler that streams that nobody is listening. */
export function discard(response: Response): void {
  response.body?.cancel().catch(() => {});
}
