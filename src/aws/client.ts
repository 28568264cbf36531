import type { Resource } from "../core/mod.ts";

/** What the AWS clients share. They hold no connection, so they work without being started. */
export abstract class AwsClient implements Resource, AsyncDisposable {
  readonly #keyring: { current(): Promise<unknown>; forget(): void };

  /** Called by the four clients. */
  protected constructor(keyring: { current(): Promise<unknown>; forget(): void }) {
    this.#keyring = keyring;
  }

  /** Rejects if there are no credentials. It calls no service, so it needs no permission. */
  async start(): Promise<void> {
    await this.#keyring.current();
  }

  /** Drops the temporary credentials that it kept. */
  stop(): Promise<void> {
    return Promise.resolve(this.#keyring.forget());
  }

  /** The same as {@linkcode AwsClient.stop}, for `await using`. */
  [Symbol.asyncDispose](): Promise<void> {
    return this.stop();
  }
}
