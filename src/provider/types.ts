import type { Resource } from "../core/mod.ts";

/** Options for any call to a provider. They fit a `RestClient` call and a policy's `run` too. */
export interface ProviderCallOptions {
  /** Cancels the call. */
  readonly signal?: AbortSignal;
  /** The tokens that the call takes from a rate limit. Default: 1. */
  readonly weight?: number;
}

/** A backend. `start` and `stop` are optional, and a manager calls them. */
export interface Provider extends Resource {
  /** Names it in errors, logs, metrics and spans. */
  readonly name: string;
  /** Whether it can take a call now. Default: it can. */
  available?(options?: ProviderCallOptions): boolean | Promise<boolean>;
}

/** One input, one output: an HTTP call, a query. */
export interface RequestProvider<Input, Output> extends Provider {
  /** Makes the call. */
  execute(input: Input, options?: ProviderCallOptions): Promise<Output>;
}

/** One input, many outputs: server-sent events, a model's tokens. */
export interface StreamProvider<Input, Output> extends Provider {
  /** Gives the outputs. Leaving the loop early closes the stream. */
  stream(input: Input, options?: ProviderCallOptions): AsyncIterable<Output>;
}

/** One input, and only an acknowledgement: a queue, a webhook. */
export interface SinkProvider<Input> extends Provider {
  /** Resolves once the input is accepted. */
  send(input: Input, options?: ProviderCallOptions): Promise<void>;
}

/** A connection that carries values both ways. Iterate over it to receive. */
export interface DuplexChannel<Input, Output> extends AsyncIterable<Output> {
  /** Sends a value to the other end. */
  send(input: Input): void | Promise<void>;
  /** Ends the connection. */
  close(): void | Promise<void>;
}

/** Values both ways: a WebSocket, a subprocess. */
export interface DuplexProvider<Input, Output> extends Provider {
  /** Opens a connection. The signal cancels the opening only. */
  open(options?: ProviderCallOptions): Promise<DuplexChannel<Input, Output>>;
}
