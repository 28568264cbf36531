/**
 * Who is asking, and what they may do: sealed cookie sessions, CSRF tokens, JWTs, password hashes,
 * roles, permissions and policies, for hono.
 *
 * @example
 * ```ts
 * import { Hono } from "hono";
 * import { authenticate, csrf, requireAuth, sessions } from "@keelson/kit/auth";
 * import { generateSecret } from "@keelson/kit/config";
 *
 * export const app = new Hono()
 *   .use(sessions({ keys: generateSecret() }), csrf(), authenticate({ loadUser: (id) => ({ id }) }))
 *   .get("/private", requireAuth(), (c) => c.text("hello"));
 * ```
 *
 * @module
 */
export {
  authenticate,
  type AuthenticateOptions,
  type AuthEnv,
  type AuthUser,
  type Credential,
  currentUser,
} from "./authenticate.ts";
export {
  type AccessPolicy,
  accessPolicy,
  type Permissions,
  permissions,
  type PolicyRule,
  requireAuth,
  requireRole,
} from "./authorize.ts";
export { csrf, csrfField, type CsrfOptions, csrfToken } from "./csrf.ts";
export type { Key } from "./keys.ts";
export { safeNext } from "./next.ts";
export { type PasswordCheck, Passwords, type PasswordsOptions } from "./passwords.ts";
export { type Flash, getSession, hasSession, type LoginOptions, type Session } from "./session.ts";
export { sessions, type SessionsOptions } from "./sessions.ts";
export { type SignOptions, Tokens, type TokensOptions, type VerifiedToken } from "./tokens.ts";
