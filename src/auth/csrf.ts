import type { Context } from "hono";
import { html } from "hono/html";
import type { HtmlEscapedString } from "hono/utils/html";
import {
  type AnyContext,
  type AnyMiddleware,
  anyMiddleware,
  checkFunction,
  checkInteger,
  checkOptions,
  concatBytes,
  type ContextCallback,
  mediaType,
  readForm,
} from "../internal/mod.ts";
import { HttpError } from "../web/mod.ts";
import { peekToken, TOKEN_FIELD } from "./form-token.ts";
import { equalBytes, fromBase64Url, randomBytes, toBase64Url } from "./keys.ts";
import { carriesAuthority, openSessionOf } from "./session.ts";

/** Options for {@linkcode csrf}. */
export interface CsrfOptions {
  /** Spares requests such as webhooks. It is not asked about one whose session has a user or data. */
  exempt?: ContextCallback<boolean>;
  /** The largest form of the whole site, in bytes. Default: none, so each route sets its own. */
  maxBytes?: number;
}

const HEADER = "x-csrf-token";
const CHECKED_VARIABLE = "keelson.csrfChecked";
const TOKEN_BYTES = 32;
/** A form up to this size is read whole, which is quicker than putting it back. */
const SMALL_FORM_BYTES = 1_048_576;
const MAX_BYTES_BEFORE_TOKEN = 16_777_216;
const SAFE_METHODS = ["GET", "HEAD", "OPTIONS", "TRACE"];
const FORM_TYPES = ["application/x-www-form-urlencoded", "multipart/form-data"];

function xor(a: Uint8Array, b: Uint8Array): Uint8Array {
  return a.map((byte, at) => byte ^ b[at]);
}

/**
 * The token for a form's `_csrf_token` field or an `X-CSRF-Token` header. Each call masks it anew,
 * so that the size of compressed pages cannot give it away; all are good until the next login.
 */
export function csrfToken(context: AnyContext): string {
  const session = openSessionOf(context);
  if (!session.record?.csrf) session.change({ csrf: toBase64Url(randomBytes(TOKEN_BYTES)) });
  const mask = randomBytes(TOKEN_BYTES);
  return toBase64Url(concatBytes([mask, xor(mask, fromBase64Url(session.record!.csrf!)!)]));
}

/** The hidden input that every form with `method="post"` needs. */
export function csrfField(context: AnyContext): HtmlEscapedString | Promise<HtmlEscapedString> {
  // deno-fmt-ignore
  return html`<input type="hidden" name="${TOKEN_FIELD}" value="${csrfToken(context)}">`;
}

async function tokenOfLargeForm(context: Context): Promise<string> {
  const token = await peekToken(context, MAX_BYTES_BEFORE_TOKEN).catch((cause) => {
    throw new HttpError(400, "form could not be read", { cause });
  });
  if (token !== undefined) return token;
  throw new HttpError(413, `form has no CSRF token in its first ${MAX_BYTES_BEFORE_TOKEN} bytes`);
}

async function sentToken(context: Context, maxBytes: number | undefined): Promise<string> {
  const { req } = context;
  const header = req.header(HEADER);
  if (header || !FORM_TYPES.includes(mediaType(req.raw.headers))) return header ?? "";
  const isSmall = Number(req.header("content-length") ?? NaN) <= SMALL_FORM_BYTES;
  if (maxBytes === undefined && !isSmall && !req.raw.bodyUsed && req.raw.body) {
    return await tokenOfLargeForm(context);
  }
  const form = await readForm(req, maxBytes ?? MAX_BYTES_BEFORE_TOKEN);
  if ("status" in form) throw new HttpError(form.status, form.message);
  const field = form.get(TOKEN_FIELD);
  return typeof field === "string" ? field : "";
}

/** Throws a 403 unless the request is safe or carries the token of the session that it came with. */
export async function checkCsrf(context: Context, maxBytes?: number): Promise<void> {
  if (SAFE_METHODS.includes(context.req.method) || context.get(CHECKED_VARIABLE)) return;
  const expected = openSessionOf(context).received?.csrf;
  const sent = expected && fromBase64Url(await sentToken(context, maxBytes));
  const valid = sent && sent.length === 2 * TOKEN_BYTES &&
    equalBytes(xor(sent.slice(0, TOKEN_BYTES), sent.slice(TOKEN_BYTES)), fromBase64Url(expected)!);
  if (!valid) {
    const message = "the CSRF token is missing or has expired; reload the page and try again";
    throw new HttpError(403, message, { code: "CSRF_FAILED" });
  }
  context.set(CHECKED_VARIABLE, true);
}

/** Whether a browser would ask this server's leave before letting another site send the request. */
function needsPreflight({ method, headers }: Request): boolean {
  // A browser reads the last of several types, and we read the first.
  const plainType = !headers.get("content-type")?.includes(",");
  const type = mediaType(headers);
  return method !== "POST" || /^bearer /i.test(headers.get("authorization") ?? "") ||
    (plainType && ![...FORM_TYPES, "text/plain", ""].includes(type));
}

/**
 * Refuses a write that lacks the session's token. A request whose session has a user or data is
 * always checked. Any other is checked if another site could have sent it, which guards the login
 * form and spares API clients.
 *
 * The refusal is an `HttpError` of status 403 with the code `CSRF_FAILED`.
 *
 * @example
 * ```ts
 * import { Hono } from "hono";
 * import { csrf, csrfField, sessions } from "@keelson/kit/auth";
 * import { generateSecret } from "@keelson/kit/config";
 * import { html } from "@keelson/kit/views";
 *
 * export const app = new Hono().use(sessions({ keys: generateSecret() }), csrf())
 *   .get("/", (c) => c.html(html`<form method="post">${csrfField(c)}</form>`));
 * ```
 */
export function csrf(options: CsrfOptions = {}): AnyMiddleware {
  checkOptions("csrf", options, ["exempt", "maxBytes"]);
  const exempt = checkFunction("exempt", options.exempt ?? (() => false));
  const { maxBytes } = options;
  if (maxBytes !== undefined) checkInteger("maxBytes", maxBytes, { min: 1 });

  return anyMiddleware(async function csrf(context, next) {
    const spared = !carriesAuthority(openSessionOf(context).received) &&
      (needsPreflight(context.req.raw) || exempt(context) === true);
    if (!spared) await checkCsrf(context, maxBytes);
    await next();
  });
}
