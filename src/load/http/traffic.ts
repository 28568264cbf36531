import { sha256 } from "@noble/hashes/sha2.js";
import { encodeHex } from "../../internal/mod.ts";
import type { LoadWarning, SentRequest } from "../report/report.ts";
import { isSecretName } from "../report/secrets.ts";
import type { HttpRequest } from "./target.ts";
import type { Transport } from "./transport.ts";

/** A run's account of the kinds of request that it sends. */
export class Traffic {
  transport: string | undefined;
  readonly requests: SentRequest[] = [];
  readonly warnings: LoadWarning[] = [];
  /** What shards must have in common to be of one plan. Only its digest is reported. */
  readonly identity: unknown[] = [];
  readonly #names = new Set<string>();

  /** Notes a request that is known before the run, and whatever `more` shapes it. */
  plan(name: string | undefined, request: HttpRequest, transport: Transport, more: unknown): void {
    const { method, origin, path, headers, body } = request;
    // Each machine may have a token of its own.
    const alike = headers.map(([key, value]) => `${key}: ${isSecretName(key) ? "" : value}`).sort();
    this.identity.push([name, method, origin, path, alike, body && encodeHex(sha256(body)), more]);
    this.#note(name, request, transport);
  }

  /** Notes the first request of a script's step. */
  see(name: string, request: HttpRequest, transport: Transport): void {
    if (this.#names.has(name)) return;
    this.#names.add(name);
    this.#note(name, { ...request, path: withoutIds(request.path) }, transport);
  }

  warn(code: LoadWarning["code"], message: string | undefined): void {
    const isNew = message && !this.warnings.some((warning) => warning.message === message);
    if (isNew) this.warnings.push({ code, message });
  }

  #note(name: string | undefined, request: HttpRequest, transport: Transport): void {
    const { method, origin, path, headers, body } = request;
    const [start, query] = path.split(/\?(.*)/s);
    const keys = query?.split("&").map((pair) => `${/^[^=]*=/.exec(pair)?.[0] ?? ""}…`).join("&");
    this.transport = transport.kind;
    this.requests.push({
      ...name !== undefined && { name },
      method,
      url: origin + start + (keys ? `?${keys}` : ""),
      headers: headers.map(([key]) => key),
      body_bytes: body?.length ?? 0,
    });
    this.warn("request_changed", request.caveat);
    this.warn("request_changed", transport.caveat?.(request));
  }
}

/** Makes the paths of one route alike: a number, or a long word with a digit, becomes `:id`. */
export function withoutIds(path: string): string {
  return path.replace(
    /^[^?]*/,
    (start) =>
      start.split("/").map((part) => /^\d+$|^(?=.{8}).*\d/.test(part) ? ":id" : part).join("/"),
  );
}
