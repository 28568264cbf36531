import type { Context } from "hono";
import { hasCode } from "../core/mod.ts";
import {
  type AnyContext,
  type AnyMiddleware,
  anyMiddleware,
  bearerToken,
  checkFunction,
  checkOptions,
  mustBe,
} from "../internal/mod.ts";
import { HttpError } from "../web/mod.ts";
import { checkCsrf } from "./csrf.ts";
import { safeNext } from "./next.ts";
import { type OpenSession, SESSION_VARIABLE } from "./session.ts";
import type { Tokens } from "./tokens.ts";

/** What `auth` reads of a user. Yours may have anything else. */
export interface AuthUser {
  /** Names the user. */
  readonly id: unknown;
  /** What `requireRole` and `permissions` look at. */
  readonly roles?: readonly string[];
}

/** How a request showed who it is from. */
export interface Credential {
  /** By cookie or by bearer token. */
  readonly kind: "session" | "token";
  /** When it was issued, for refusing those older than a change of password. */
  readonly issuedAtMs: number;
  /** A token's claims; empty for a session. */
  readonly claims: Readonly<Record<string, unknown>>;
  /** The request. */
  readonly context: Context;
}

/** Options for {@linkcode authenticate}. */
export interface AuthenticateOptions<User extends AuthUser = AuthUser> {
  /** Finds the user at each request, so a lost role or a deleted user takes effect at once. */
  loadUser(
    id: string,
    credential: Credential,
  ): User | null | undefined | Promise<User | null | undefined>;
  /** Verifies bearer tokens. Without it, only sessions are read. */
  tokens?: Tokens;
  /** Where `requireAuth` sends a browser. Default: `"/account/login"`. */
  loginPath?: string;
  /** Paths at which a bearer token is not looked at, such as the one that replaces an expired one. */
  tokenFreePaths?: readonly string[];
}

/** The variables that {@linkcode authenticate} sets: `new Hono<AuthEnv<User>>()`. */
export interface AuthEnv<User extends AuthUser = AuthUser> {
  /** For `context.get("user")`. */
  Variables: { user: User | undefined };
}

const LOGIN_PATH_VARIABLE = "keelson.loginPath";

function badToken(code: string, message: string): HttpError {
  const headers = { "www-authenticate": 'Bearer error="invalid_token"' };
  return new HttpError(401, message, { code, headers });
}

/**
 * Finds who is asking: by the bearer token if there is one, and otherwise by the session. With
 * neither the request is anonymous; a bad token is a 401. A write by session must carry the CSRF
 * token, even if the `csrf` middleware was left out.
 *
 * @example
 * ```ts
 * import { Hono } from "hono";
 * import { authenticate, Tokens } from "@keelson/kit/auth";
 * import { generateSecret } from "@keelson/kit/config";
 *
 * const tokens = new Tokens({ keys: generateSecret(), issuer: "shop" });
 * export const app = new Hono().use(authenticate({ tokens, loadUser: (id) => ({ id }) }));
 * ```
 */
export function authenticate<User extends AuthUser>(
  options: AuthenticateOptions<User>,
): AnyMiddleware<AuthEnv<User>> {
  checkOptions("authenticate", options, ["loadUser", "tokens", "loginPath", "tokenFreePaths"]);
  const { tokens, loginPath = "/account/login", tokenFreePaths = [] } = options;
  if (!Array.isArray(tokenFreePaths)) {
    throw new TypeError(mustBe("tokenFreePaths", "a list", tokenFreePaths));
  }
  checkFunction("loadUser", options.loadUser);
  if (tokens !== undefined) checkFunction("tokens.verify", tokens?.verify);
  if (safeNext(loginPath, "") === "") {
    throw new RangeError(mustBe("loginPath", "a path on this site", loginPath));
  }

  async function byToken(token: string, context: Context): Promise<User> {
    const { subject, issuedAtMs, claims } = await tokens!.verify(token).catch((error) => {
      if (hasCode(error, "TOKEN_EXPIRED")) throw badToken(error.code, "token has expired");
      throw hasCode(error, "TOKEN_INVALID") ? badToken(error.code, "token is not valid") : error;
    });
    const user = await options.loadUser(subject, { kind: "token", issuedAtMs, claims, context });
    if (user) return user;
    throw badToken("TOKEN_INVALID", "token is not valid");
  }

  async function bySession(context: Context): Promise<User | undefined> {
    const session: OpenSession | undefined = context.get(SESSION_VARIABLE);
    if (session === undefined && tokens === undefined) {
      throw new TypeError("authenticate() needs the sessions() middleware before it, or `tokens`");
    }
    if (session?.userId === undefined) return undefined;
    await checkCsrf(context);
    const { userId, issuedAtMs } = session;
    const user = await options.loadUser(userId, {
      kind: "session",
      issuedAtMs,
      claims: {},
      context,
    });
    if (user) return user;
    session.destroy();
    return undefined;
  }

  return anyMiddleware<AuthEnv<User>>(async function authenticate(context: Context, next) {
    const token = tokens && bearerToken(context.req.raw.headers);
    if (token === undefined) context.set("user", await bySession(context));
    else if (!tokenFreePaths.includes(context.req.path)) {
      context.set("user", await byToken(token, context));
    }
    context.set(LOGIN_PATH_VARIABLE, loginPath);
    await next();
  });
}

export function loginPathOf(context: AnyContext): string {
  const loginPath = context.get(LOGIN_PATH_VARIABLE);
  if (loginPath) return loginPath;
  throw new TypeError("Install the authenticate() middleware before this route");
}

/** The user that {@linkcode authenticate} found, or `undefined` for an anonymous request. */
export function currentUser<User extends AuthUser = AuthUser>(
  context: AnyContext,
): User | undefined {
  return context.get("user");
}
