import { type CookieOptions, parse, serialize } from "hono/utils/cookie";
import { type Clock, type Duration, KeelsonError, systemClock } from "../core/mod.ts";
import {
  type AnyMiddleware,
  anyMiddleware,
  checkBoolean,
  checkFunction,
  checkOneOf,
  checkOptions,
  checkText,
  editHeaders,
  parsePositiveDuration,
} from "../internal/mod.ts";
import type { Store } from "../store/mod.ts";
import { type Key, keyBytes } from "./keys.ts";
import { Sealer } from "./sealer.ts";
import {
  byteLength,
  carriesAuthority,
  isEmpty,
  OpenSession,
  SESSION_VARIABLE,
  type SessionRecord,
} from "./session.ts";

/** Options for {@linkcode sessions}. */
export interface SessionsOptions {
  /** The first key seals, and any opens. To rotate, put a new one first. */
  keys: Key | readonly Key[];
  /** Keeps sessions on the server, so that logging out also ends every copy of the cookie. */
  store?: Store;
  /** How long a session lasts, from its start or from login. Default: `"24h"`. */
  lifetime?: Duration;
  /** How long a remembered session lasts. Default: `"30d"`. */
  rememberFor?: Duration;
  /** The cookie's name. Default: `"__Host-session"` where that prefix is allowed, else `"session"`. */
  name?: string;
  /** Sends the cookie over HTTPS only. Turn it off for plain HTTP in development. Default: `true`. */
  secure?: boolean;
  /** The cookie's `SameSite`. Default: `"lax"`. */
  sameSite?: "lax" | "strict" | "none";
  /** The cookie's path. Default: `"/"`. */
  path?: string;
  /** The cookie's domain, to share it with subdomains. Default: this host alone. */
  domain?: string;
  /** Judges expiry. */
  clock?: Clock;
}

/** What the cookie holds when the session is in the store. */
interface Pointer {
  readonly v: 1;
  readonly stored: string;
}

/** Browsers silently drop a cookie whose name and value are longer. */
const MAX_COOKIE_LENGTH = 4095;
const MAX_STORED_BYTES = 65_536;
/** Browsers keep no cookie longer, and hono refuses to ask them to. */
const MAX_AGE_SECONDS = 400 * 86_400;

function cookieOf(options: SessionsOptions): { name: string; attributes: CookieOptions } {
  const { path = "/", domain } = options;
  const secure = checkBoolean("secure", options.secure ?? true);
  const sameSite = checkOneOf("sameSite", options.sameSite ?? "lax", ["lax", "strict", "none"]);
  if (sameSite === "none" && !secure) throw new RangeError('sameSite "none" needs secure: true');
  // The prefix stops a subdomain, or a page on plain HTTP, from planting its own session.
  const hostOnly = secure && path === "/" && domain === undefined;
  const name = checkText("name", options.name ?? (hostOnly ? "__Host-session" : "session"));
  const attributes = { httpOnly: true, secure, sameSite, path, domain };
  try {
    serialize(name, "", attributes);
  } catch (cause) {
    throw new TypeError(`The session cookie cannot be written: ${(cause as Error).message}`);
  }
  return { name, attributes };
}

/**
 * Gives each request a session, which {@linkcode getSession} returns. Its cookie is sealed with
 * AES-GCM and written only when something changed. A forged or expired one counts as none.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { Hono } from "hono";
 * import { getSession, sessions } from "@keelson/kit/auth";
 * import { generateSecret } from "@keelson/kit/config";
 *
 * const app = new Hono().use(sessions({ keys: generateSecret() })).get("/", (c) => {
 *   const visits = (getSession(c).get<number>("visits") ?? 0) + 1;
 *   getSession(c).set("visits", visits);
 *   return c.json(visits);
 * });
 * const cookie = (await app.request("/")).headers.get("set-cookie")!.split(";")[0];
 * assert.deepEqual(await (await app.request("/", { headers: { cookie } })).json(), 2);
 * ```
 */
export function sessions(options: SessionsOptions): AnyMiddleware {
  // deno-fmt-ignore
  checkOptions("sessions", options, [
    "keys", "store", "lifetime", "rememberFor", "name", "secure", "sameSite", "path", "domain", "clock",
  ]);
  const { clock = systemClock } = options;
  const { name, attributes } = cookieOf(options);
  const sealer = new Sealer(keyBytes(options.keys), name);
  if (options.store !== undefined) checkFunction("store.scope", options.store?.scope);
  const store = options.store?.scope<SessionRecord>("session:");
  const cookieBytes = Sealer.capacity(MAX_COOKIE_LENGTH - name.length);
  const rules = {
    lifetimeMs: parsePositiveDuration(options.lifetime ?? "24h", "lifetime"),
    rememberMs: parsePositiveDuration(options.rememberFor ?? "30d", "rememberFor"),
    maxBytes: store ? MAX_STORED_BYTES : cookieBytes,
    clock,
  };

  /** A visitor who only saw a form takes no room in the store, so a flood evicts nobody. */
  function belongsInStore(record: SessionRecord | undefined): record is SessionRecord {
    if (store === undefined || record === undefined) return false;
    return carriesAuthority(record) || byteLength(record) > cookieBytes;
  }

  async function load(text: string): Promise<SessionRecord | undefined> {
    const content: SessionRecord | Pointer = JSON.parse(text);
    // One that was sealed before there was a store could never be revoked.
    if (!("stored" in content) && belongsInStore(content)) return undefined;
    const record = "stored" in content ? await store?.get(content.stored) : content;
    if (record !== undefined && record.v !== 1) {
      const message = `A session has version ${record.v}, and this release reads version 1`;
      throw new KeelsonError("SESSION_VERSION", message);
    }
    return record && record.expiresAtMs > clock.now() ? record : undefined;
  }

  async function saveInStore(session: OpenSession): Promise<void> {
    const { received, record } = session;
    const wasStored = belongsInStore(received);
    const stays = wasStored && belongsInStore(record) && record.id === received.id;
    if (wasStored && !stays && !await store!.delete(received.id) && session.inherits) {
      // It was ended meanwhile, and must not live on under a new id.
      return session.destroy();
    }
    if (!belongsInStore(record)) return;
    const ttl = Math.max(1, record.expiresAtMs - clock.now());
    // A slow request must not bring back a session that was ended meanwhile.
    if (stays) await store!.update(record.id, (current) => current && record, { ttl });
    else await store!.set(record.id, record, { ttl });
  }

  async function cookieFor(record: SessionRecord): Promise<string> {
    const content = belongsInStore(record) ? { v: 1, stored: record.id } : record;
    const seconds = Math.max(0, Math.ceil((record.expiresAtMs - clock.now()) / 1000));
    const maxAge = record.remembered && Math.min(seconds, MAX_AGE_SECONDS);
    return serialize(name, await sealer.seal(JSON.stringify(content)), { ...attributes, maxAge });
  }

  /** Saves what changed, and returns the `Set-Cookie` header if the browser needs one. */
  async function save(session: OpenSession, oldKey: boolean): Promise<string | undefined> {
    if (session.record !== session.received) await saveInStore(session);
    const { received, record } = session;
    if (record === undefined || isEmpty(record)) {
      return received && serialize(name, "", { ...attributes, maxAge: 0 });
    }
    const sameCookie = record === received ||
      (belongsInStore(received) && belongsInStore(record) && record.id === received.id &&
        record.expiresAtMs === received.expiresAtMs && record.remembered === received.remembered);
    return sameCookie && !oldKey ? undefined : await cookieFor(record);
  }

  return anyMiddleware(async function sessions(context, next) {
    const sealed = parse(context.req.header("cookie") ?? "", name)[name];
    const opened = sealed && sealed.length <= MAX_COOKIE_LENGTH ? await sealer.open(sealed) : null;
    const session = new OpenSession(opened ? await load(opened.text) : undefined, rules);
    context.set(SESSION_VARIABLE, session);
    await next();

    const cookie = await save(session, opened?.oldKey ?? false);
    if (cookie === undefined && session.received === undefined) return;
    editHeaders(context, (headers) => {
      // A shared cache must never hand one visitor's cookie, or page, to the next.
      const caching = headers.get("cache-control");
      if (caching === null || (cookie && !/\b(private|no-store)\b/i.test(caching))) {
        headers.set("cache-control", "no-store");
      }
      if (cookie) headers.append("set-cookie", cookie);
    });
  });
}
