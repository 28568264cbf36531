import { type Duration, parseDuration } from "../core/mod.ts";
import {
  type AnyContext,
  type AnyMiddleware,
  anyMiddleware,
  checkBoolean,
  checkOptions,
  editHeaders,
  encodeBase64,
  mediaType,
  mustBe,
  secureBytes,
} from "../internal/mod.ts";
import { checkEach, checkToken } from "./checks.ts";

/** The parts of `Strict-Transport-Security`. */
export interface HstsOptions {
  /** How long browsers refuse plain HTTP. Default: `"730d"`. */
  maxAge?: Duration;
  /** Covers subdomains too. Default: `true`. */
  includeSubdomains?: boolean;
  /** Consents to browsers' built-in lists, which is slow to undo. Default: `false`. */
  preload?: boolean;
}

/** Options for {@linkcode securityHeaders}. */
export interface SecurityHeadersOptions {
  /** Directives that replace the default ones of the same name; `false` drops one, or the policy. */
  csp?: Readonly<Record<string, readonly string[] | false>> | false;
  /** Tells browsers to use HTTPS only. Default: `false`. */
  hsts?: boolean | HstsOptions;
  /** More headers, or other values for the default ones; `false` drops one. */
  headers?: Readonly<Record<string, string | false>>;
}

const NONCE_VARIABLE = "secureHeadersNonce";

const HEADERS = {
  "x-content-type-options": "nosniff",
  "x-frame-options": "DENY",
  "referrer-policy": "strict-origin-when-cross-origin",
  "permissions-policy": "camera=(), microphone=(), geolocation=()",
  "cross-origin-opener-policy": "same-origin",
};

const DIRECTIVES = {
  "default-src": ["'self'"],
  "script-src": ["'self'"],
  "style-src": ["'self'", "'unsafe-inline'"],
  "img-src": ["'self'", "data:"],
  "object-src": ["'none'"],
  "base-uri": ["'self'"],
  "form-action": ["'self'"],
  "frame-ancestors": ["'none'"],
};

/** What a browser can run scripts in, and a missing type, which it may sniff. */
const PAGE_TYPE = /^(text\/html|.*[/+]xml|)$/;

function checkSource(name: string, source: unknown): string {
  if (typeof source !== "string" || !/^[!-~]+$/.test(source) || /[;,]/.test(source)) {
    throw new TypeError(mustBe(name, "one source, with no space, comma or semicolon", source));
  }
  // Without its quotes a keyword is the name of a host.
  if (!/^(self|none|unsafe-[a-z]+|strict-dynamic)$/.test(source)) return source;
  throw new TypeError(mustBe(name, `written in single quotes, as "'${source}'"`, source));
}

function policyOf(csp: SecurityHeadersOptions["csp"] = {}): string {
  if (csp === false) return "";
  return Object.entries({ ...DIRECTIVES, ...csp } as typeof csp).flatMap(([name, sources]) => {
    if (!/^[a-z-]+$/.test(name)) {
      throw new TypeError(mustBe("A key of csp", 'a directive such as "script-src"', name));
    }
    if (sources === false) return [];
    return [name, ...checkEach(`csp.${name}`, sources, checkSource)].join(" ");
  }).join("; ");
}

function hstsOf(options: HstsOptions): string {
  checkOptions("hsts", options, ["maxAge", "includeSubdomains", "preload"]);
  const { maxAge = "730d", includeSubdomains = true, preload = false } = options;
  return `max-age=${Math.floor(parseDuration(maxAge, "hsts.maxAge") / 1000)}` +
    (checkBoolean("hsts.includeSubdomains", includeSubdomains) ? "; includeSubDomains" : "") +
    (checkBoolean("hsts.preload", preload) ? "; preload" : "");
}

/** A value for `<script nonce>`, which lets that one inline script run on this response. */
export function cspNonce(context: AnyContext): string {
  const nonce = context.get(NONCE_VARIABLE) ??
    encodeBase64(secureBytes(16));
  context.set(NONCE_VARIABLE, nonce);
  return nonce;
}

/**
 * Adds protective headers to every response, and a content security policy to every page. What is a
 * page is judged by the response, which no client can choose. A header that the handler set stays.
 */
export function securityHeaders(options: SecurityHeadersOptions = {}): AnyMiddleware {
  const { hsts = false } = checkOptions("securityHeaders", options, ["csp", "hsts", "headers"]);
  const policy = policyOf(options.csp);
  const chosen = new Headers(HEADERS);
  if (hsts !== false) chosen.set("strict-transport-security", hstsOf(hsts === true ? {} : hsts));
  for (const [name, value] of Object.entries(options.headers ?? {})) {
    if (value === false) chosen.delete(name);
    else chosen.set(checkToken("A key of headers", name), value);
  }
  const fixed = [...chosen];

  return anyMiddleware(async function securityHeaders(context, next) {
    await next();
    editHeaders(context, (headers) => {
      for (const [name, value] of fixed) if (!headers.has(name)) headers.set(name, value);
      // A 304's headers replace those of the cached page, whose nonce would then be refused.
      const isPage = context.res.status !== 304 && PAGE_TYPE.test(mediaType(headers));
      if (!policy || !isPage || headers.has("content-security-policy")) return;
      const nonce = context.get(NONCE_VARIABLE);
      headers.set(
        "content-security-policy",
        nonce ? policy.replace(/(^|; )script-src(?= |;|$)/, `$& 'nonce-${nonce}'`) : policy,
      );
    });
  });
}
