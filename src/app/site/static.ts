import { sha256 } from "@noble/hashes/sha2.js";
import type { MiddlewareHandler } from "hono";
import { getMimeType } from "hono/utils/mime";
import { type AnyContext, checkFunction, checkOptions, encodeHex } from "../../internal/mod.ts";

/** The content of each file, by its path in the folder, such as `css/app.css`. */
export type StaticFolder = Readonly<Record<string, Uint8Array | string>>;

/** A Worker's binding to its static assets. */
export interface AssetsBinding {
  /** Fetches one. */
  fetch(request: Request): Promise<Response>;
}

/** Options for {@linkcode StaticFiles}: `files`, or else `assets` and `fingerprints`. */
export interface StaticFilesOptions {
  /** The files. A function is called at each use, so that an edit shows with no restart. */
  files?: StaticFolder | (() => StaticFolder);
  /** On Workers, the binding whose directory holds the files. */
  assets?: AssetsBinding;
  /** With `assets`, what {@linkcode StaticFiles.fingerprints} gave when the Worker was built. */
  fingerprints?: Readonly<Record<string, string>>;
}

interface Entry {
  fingerprint: string;
  bytes?: Uint8Array;
}

export const STATIC_VARIABLE = "keelson.static";
const PREFIX = "/static/";
const MARKED = /^(.*)-([\da-f]{12})(\.[^./]*)?$/s;

const encoded = (path: string): string => path.split("/").map(encodeURIComponent).join("/");

function decoded(path: string): string {
  try {
    return decodeURIComponent(path);
  } catch {
    return path;
  }
}

/** The one range of bytes that is asked for, as browsers do to play a video. */
function rangeOf({ headers }: Request, size: number, etag: string): [number, number] | undefined {
  const [, from, to] = /^bytes=(\d*)-(\d*)$/.exec(headers.get("range") ?? "") ?? [];
  if (!(from || to) || (headers.get("if-range") ?? etag) !== etag) return undefined;
  if (!from) return [Math.max(size - Number(to), 0), size];
  return [Number(from), to ? Math.min(Number(to) + 1, size) : size];
}

function bytesResponse(request: Request, bytes: Uint8Array, headers: Headers): Response {
  const size = bytes.length;
  const [start, end] = rangeOf(request, size, headers.get("etag")!) ?? [];
  headers.set("accept-ranges", "bytes");
  if (start === undefined) return new Response(bytes as BodyInit, { headers });
  if (start >= end!) {
    return new Response(null, { status: 416, headers: { "content-range": `bytes */${size}` } });
  }
  headers.set("content-range", `bytes ${start}-${end! - 1}/${size}`);
  return new Response(bytes.subarray(start, end) as BodyInit, { status: 206, headers });
}

/**
 * The files under `/static/`. An address with a file's fingerprint is cached for a year, and one
 * without is checked each time.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { StaticFiles } from "@keelson/kit/app";
 *
 * const files = new StaticFiles({ files: { "app.css": "h1 { color: teal }" } });
 * assert.match(files.url("/static/app.css"), /^\/static\/app-[\da-f]{12}\.css$/);
 * ```
 */
export class StaticFiles {
  readonly #options: StaticFilesOptions;
  readonly #entries = new Map<string, Entry>();

  /** Checks the options. A file is read when it is first used. */
  constructor(options: StaticFilesOptions) {
    const known = ["files", "assets", "fingerprints"] as const;
    const { files, assets, fingerprints } = this.#options = checkOptions(
      "StaticFiles",
      options,
      known,
    );
    if (files ? assets || fingerprints : !assets || !fingerprints) {
      throw new TypeError("StaticFiles needs files, or else assets and fingerprints");
    }
    if (assets) checkFunction("assets.fetch", assets.fetch);
    for (const [path, fingerprint] of Object.entries(fingerprints ?? {})) {
      this.#entries.set(path, { fingerprint });
    }
  }

  /** The fingerprint of each file, by its path. */
  fingerprints(): Record<string, string> {
    const paths = Object.keys(this.#options.fingerprints ?? this.#folder());
    return Object.fromEntries(paths.map((path) => [path, this.#entry(path)!.fingerprint]));
  }

  /** `/static/app.css` with its fingerprint. An address that is none of the files is left alone. */
  url(address: string): string {
    const path = decoded(address.slice(PREFIX.length));
    const entry = address.startsWith(PREFIX) && this.#entry(path);
    if (!entry) return address;
    return PREFIX + encoded(path).replace(/(\.[^./]*)?$/, `-${entry.fingerprint}$1`);
  }

  /** The answer to a request for one of the files, or else `undefined`. */
  async respond(request: Request): Promise<Response | undefined> {
    const { pathname } = new URL(request.url);
    if (!pathname.startsWith(PREFIX) || !["GET", "HEAD"].includes(request.method)) return undefined;
    const asked = decoded(pathname.slice(PREFIX.length));
    const [, stem = asked, mark, extension = ""] = !this.#entry(asked) && MARKED.exec(asked) || [];
    const path = stem + extension;
    const entry = this.#entry(path);
    if (!entry) return undefined;

    const etag = `"${entry.fingerprint}"`;
    // During a deploy another instance's fingerprint is asked for, and must not get ours for a year.
    const caching = mark === entry.fingerprint ? "public, max-age=31536000, immutable" : "no-cache";
    const headers = new Headers({ etag, "cache-control": caching });
    if (request.headers.get("if-none-match")?.includes(etag)) {
      return new Response(null, { status: 304, headers });
    }
    headers.set("content-type", getMimeType(path.toLowerCase()) ?? "application/octet-stream");
    if (entry.bytes) return bytesResponse(request, entry.bytes, headers);
    const asset = await this.#options.assets!.fetch(
      new Request(new URL(`/${encoded(path)}`, request.url)),
    );
    return asset.status === 200 ? new Response(asset.body, { headers }) : undefined;
  }

  #folder(): StaticFolder {
    const { files = {} } = this.#options;
    return typeof files === "function" ? files() : files;
  }

  #entry(path: string): Entry | undefined {
    if (this.#entries.has(path)) return this.#entries.get(path);
    const folder = this.#folder();
    if (!Object.hasOwn(folder, path)) return undefined;
    const content = folder[path];
    const bytes = typeof content === "string" ? new TextEncoder().encode(content) : content;
    const entry = { bytes, fingerprint: encodeHex(sha256(bytes)).slice(0, 12) };
    if (typeof this.#options.files !== "function") this.#entries.set(path, entry);
    return entry;
  }
}

/** `/static/logo.png` with its fingerprint, by the `staticFiles` of the request's `App`. */
export function staticUrl(context: AnyContext, address: string): string {
  return (context.get(STATIC_VARIABLE) as StaticFiles | undefined)?.url(address) ?? address;
}

export function serveStatic(files: StaticFiles): MiddlewareHandler {
  checkFunction("staticFiles.respond", files?.respond);
  return async (context, next) => await files.respond(context.req.raw) ?? await next();
}
