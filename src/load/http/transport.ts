import { formatDuration, KeelsonError, TimeoutError } from "../../core/mod.ts";

/** Names in lower case, and values with one byte in each character. */
export type HeaderList = readonly (readonly [name: string, value: string])[];

/** A request that has been checked, and is sent as it stands. */
export interface TransportRequest {
  /** The method, in upper case. */
  method: string;
  /** Such as `https://shop.example:8443`. */
  origin: string;
  /** The path and the query. */
  path: string;
  /** Without `content-length`, which follows from the body. */
  headers: HeaderList;
  /** The body, if it has one. */
  body?: Uint8Array<ArrayBuffer>;
  /** The limit on the whole exchange. */
  timeoutMs: number;
  /** How much of the reply is wanted. It is always read to its end. */
  keep: "status" | "headers" | "body";
}

/** A reply, of which only what was to be kept is filled in. */
export interface TransportReply {
  /** The status. */
  readonly status: number;
  /** The headers. */
  readonly headers: HeaderList;
  /** The body, decompressed. */
  readonly body: Uint8Array;
}

/** Hears what a transport does for a request. */
export interface TransportMeter {
  /** A request was sent, or was sent `again`. */
  sent(bytes: number, again: boolean): void;
  /** Some of a reply came. */
  received(bytes: number): void;
  /** A connection was made, in this many milliseconds. */
  connected(ms: number): void;
  /** A reply began, this many milliseconds after its request was sent. */
  answered(ms: number): void;
}

/** Sends a prepared request once. */
export type TransportSend = (
  signal: AbortSignal,
  meter?: TransportMeter,
) => Promise<TransportReply>;

/** Carries HTTP requests: `fetchTransport`, or `socketTransport` from `load/socket`. */
export interface Transport {
  /** What to call it in the report. */
  readonly kind: string;
  /** Does whatever can be done ahead, for a request that may be sent many times. */
  prepare(request: TransportRequest): TransportSend;
  /** Says how a request will differ from what was asked for, if it will. */
  caveat?(request: TransportRequest): string | undefined;
}

export const MAX_BODY_BYTES = 16 * 2 ** 20;
export const NO_BODY: Uint8Array = new Uint8Array(0);
const bareReplies: TransportReply[] = [];

/** A reply of which only the status was kept. There is one for each status. */
export function bareReply(status: number): TransportReply {
  return bareReplies[status] ??= { status, headers: [], body: NO_BODY };
}

export function bodyTooLarge(): KeelsonError {
  return new KeelsonError(
    "REPLY_TOO_LARGE",
    `The reply's body is over ${MAX_BODY_BYTES} bytes, which is too large to keep`,
  );
}

export function timedOut(timeoutMs: number): TimeoutError {
  return new TimeoutError(`Timed out after ${formatDuration(timeoutMs)}`);
}

/** Whether sending it twice does no more than sending it once (RFC 9110, 9.2.2). */
export function isIdempotent(method: string): boolean {
  return /^(GET|HEAD|PUT|DELETE|OPTIONS|TRACE)$/.test(method);
}

export function headerOf(headers: HeaderList, name: string): string | undefined {
  const values = headers.filter(([key]) => key === name).map(([, value]) => value);
  return values.length > 0 ? values.join(", ") : undefined;
}
