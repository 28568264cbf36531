import { KeelsonError, messageOf } from "../../core/mod.ts";
import { readAtMost } from "../../internal/mod.ts";
import type { FeedSettings, GuardFeedsOptions } from "./options.ts";

/** What lets a source say that nothing has changed. */
export interface Validators {
  etag?: string;
  lastModified?: string;
}

export interface Download {
  bytes: Uint8Array;
  validators: Validators;
}

/** A list could not be had. */
export class FeedFailure extends KeelsonError {
  /** How long the server asked to be left alone. */
  readonly retryAfterMs: number;

  constructor(message: string, retryAfterMs = 0) {
    super("FEED_FAILED", message);
    this.retryAfterMs = retryAfterMs;
  }
}

function tooLarge({ maxBytes }: FeedSettings): KeelsonError {
  return new KeelsonError("FEED_REFUSED", `it is larger than maxBytes (${maxBytes})`);
}

async function readFile(feed: FeedSettings, known: Validators): Promise<Download | undefined> {
  // Asked for here and not imported, so that a Worker without Node compatibility can load this.
  const { process } = globalThis as { process?: typeof import("node:process") };
  const files = process?.getBuiltinModule?.("node:fs/promises");
  if (!files) throw new FeedFailure("this runtime has no files");
  const { size, mtimeMs, ctimeMs, ino } = await files.stat(feed.path!);
  const etag = `${ino}-${size}-${mtimeMs}-${ctimeMs}`;
  if (etag === known.etag) return undefined;
  if (size > feed.maxBytes) throw tooLarge(feed);
  return { bytes: await files.readFile(feed.path!), validators: { etag } };
}

/** The feed's list, or `undefined` if it is still the one that `known` describes. */
export async function download(
  feed: FeedSettings,
  known: Validators,
  fetch: NonNullable<GuardFeedsOptions["fetch"]>,
  signal: AbortSignal,
): Promise<Download | undefined> {
  if (feed.url === undefined) return await readFile(feed, known);
  const headers = new Headers(feed.headers);
  if (known.etag) headers.set("if-none-match", known.etag);
  if (known.lastModified) headers.set("if-modified-since", known.lastModified);
  // A redirect would hand a key in the headers to another host.
  const redirect = feed.headers.length > 0 ? "manual" : "follow";
  let response: Response;
  try {
    response = await fetch(feed.url, { headers, redirect, signal });
  } catch (error) {
    // Runtimes quote the URL, which may hold a key.
    const { message, cause } = error as Error;
    const reason = cause ? `${message}: ${messageOf(cause)}` : messageOf(error);
    throw new FeedFailure(reason.replace(/https?:\/\/[^\s)]+/g, "its URL"));
  }
  const header = (name: string): string | undefined => response.headers.get(name) ?? undefined;
  if (response.status !== 200) {
    response.body?.cancel().catch(() => {});
    if (response.status === 304 && (known.etag ?? known.lastModified)) return undefined;
    const retryAfterMs = Number(header("retry-after")) * 1000 || 0;
    throw new FeedFailure(`the server answered ${response.status}`, retryAfterMs);
  }
  const bytes = await readAtMost(response.body, feed.maxBytes);
  if (!bytes) throw tooLarge(feed);
  return { bytes, validators: { etag: header("etag"), lastModified: header("last-modified") } };
}
