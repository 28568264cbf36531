import type { StandardSchemaV1 } from "@standard-schema/spec";

/** A response that has been read whole. Its body can be decoded any number of times. */
export interface RestResponse {
  /** The HTTP status. */
  readonly status: number;
  /** Whether the status is from 200 to 299. */
  readonly ok: boolean;
  /** The response's headers. */
  readonly headers: Headers;
  /** The body's bytes. */
  readonly body: Uint8Array<ArrayBuffer>;
  /** The time from sending this attempt to the body's last byte, redirects included. */
  readonly latencyMs: number;
  /** The attempts that the call took, this one included. */
  readonly attempts: number;
  /** The body as text, in the charset that its byte order mark or `Content-Type` names. */
  text(): Promise<string>;
  /** The body as JSON, or `undefined` if it is empty. */
  json<Value = unknown>(): Promise<Value>;
  /** The body as JSON, checked and typed by a Standard Schema. */
  json<Value>(schema: StandardSchemaV1<unknown, Value> | undefined): Promise<Value>;
}
