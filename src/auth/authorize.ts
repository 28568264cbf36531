import type { Context } from "hono";
import {
  type AnyContext,
  type AnyMiddleware,
  anyMiddleware,
  checkFunction,
  checkOneOf,
  checkText,
  mustBe,
  requestKind,
} from "../internal/mod.ts";
import { HttpError } from "../web/mod.ts";
import { type AuthUser, currentUser, loginPathOf } from "./authenticate.ts";
import { safeNext } from "./next.ts";

/** What {@linkcode permissions} makes. */
export interface Permissions<Permission extends string> {
  /** Whether one of the user's roles grants the permission. */
  has(user: AuthUser | undefined, permission: Permission): boolean;
  /** Like {@linkcode requireAuth}, and 403 unless the user has every one of these. */
  require(...wanted: [Permission, ...Permission[]]): AnyMiddleware;
}

/** Decides whether a user may do one thing to a resource. Only `true` allows it. */
export type PolicyRule<User, Resource> = (
  user: User,
  resource: Resource,
) => boolean | Promise<boolean>;

/** What {@linkcode accessPolicy} makes. */
export interface AccessPolicy<User, Resource, Action extends string> {
  /** Whether the user may. An anonymous one never may. */
  allows(user: User | undefined, action: Action, resource: Resource): Promise<boolean>;
  /** Returns the request's user if they may, and otherwise throws a 401 or a 403. */
  authorize(context: AnyContext, action: Action, resource: Resource): Promise<User>;
}

function notLoggedIn(): HttpError {
  return new HttpError(401, "login required", { headers: { "www-authenticate": "Bearer" } });
}

function notAllowed(): HttpError {
  return new HttpError(403, "you are not allowed to do this");
}

function redirectToLogin(context: Context, loginPath: string): Response {
  // Coming back is a GET, which an address that takes only a POST would refuse.
  if (!["GET", "HEAD"].includes(context.req.method)) return context.redirect(loginPath, 303);
  const { pathname, search } = new URL(context.req.url);
  const next = encodeURIComponent(safeNext(pathname + search));
  return context.redirect(`${loginPath}${loginPath.includes("?") ? "&" : "?"}next=${next}`, 303);
}

function requireThat(allowed: (user: AuthUser) => boolean): AnyMiddleware {
  return anyMiddleware(async function requireUser(context, next) {
    const loginPath = loginPathOf(context);
    const user = currentUser(context);
    if (!user) {
      if (requestKind(context) === "api") throw notLoggedIn();
      return redirectToLogin(context, loginPath);
    }
    if (!allowed(user)) throw notAllowed();
    await next();
  });
}

function rolesOf(user: AuthUser | undefined): readonly string[] {
  const roles = user?.roles ?? [];
  // As text, "not-admin" would include "admin".
  if (!Array.isArray(roles)) throw new TypeError(mustBe("user.roles", "a list", roles));
  return roles;
}

/** Lets only a logged-in user through. An API gets 401; a browser goes to log in, with `next=`. */
export function requireAuth(): AnyMiddleware {
  return requireThat(() => true);
}

/** Like {@linkcode requireAuth}, and 403 unless the user has one of these roles. */
export function requireRole(...roles: [string, ...string[]]): AnyMiddleware {
  if (roles.length === 0) throw new TypeError("requireRole needs at least one role");
  for (const role of roles) checkText("role", role);
  return requireThat((user) => rolesOf(user).some((role) => roles.includes(role)));
}

/**
 * Names what each role may do. Asking about a permission that no role has is an error, in the types
 * and at run time.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { permissions } from "@keelson/kit/auth";
 *
 * const can = permissions({ editor: ["posts:edit"], admin: ["posts:edit", "users:edit"] });
 * assert.deepEqual(can.has({ id: 1, roles: ["editor"] }, "users:edit"), false);
 * ```
 */
export function permissions<const Permission extends string>(
  byRole: Readonly<Record<string, readonly Permission[]>>,
): Permissions<Permission> {
  const granted = new Map(
    Object.entries(byRole).map(([role, list]) => {
      if (!Array.isArray(list)) throw new TypeError(mustBe(role, "a list of permissions", list));
      return [role, new Set(list)];
    }),
  );
  const known = [...new Set(Object.values(byRole).flat())];

  function has(user: AuthUser | undefined, permission: Permission): boolean {
    checkOneOf("permission", permission, known);
    return rolesOf(user).some((role) => granted.get(role)?.has(permission));
  }

  return {
    has,
    require(...wanted) {
      if (wanted.length === 0) throw new TypeError("require needs at least one permission");
      for (const permission of wanted) checkOneOf("permission", permission, known);
      return requireThat((user) => wanted.every((permission) => has(user, permission)));
    },
  };
}

/**
 * Rules that depend on the resource, by action. The types of the user, the resource and the actions
 * follow from the rules.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { accessPolicy } from "@keelson/kit/auth";
 *
 * const posts = accessPolicy({
 *   edit: (user: { id: number }, post: { authorId: number }) => post.authorId === user.id,
 * });
 * assert.deepEqual(await posts.allows({ id: 1 }, "edit", { authorId: 2 }), false);
 * ```
 */
export function accessPolicy<User extends AuthUser, Resource, Action extends string>(
  rules:
    & Readonly<Record<Action, unknown>>
    & Readonly<Record<string, PolicyRule<User, Resource>>>,
): AccessPolicy<User, Resource, Action> {
  const actions = Object.keys(rules);
  for (const action of actions) checkFunction(action, rules[action]);

  async function allows(user: User | undefined, action: string, resource: Resource) {
    const rule = rules[checkOneOf("action", action, actions)];
    return user ? await rule(user, resource) === true : false;
  }

  return {
    allows,
    async authorize(context, action, resource) {
      const user = currentUser<User>(context);
      if (await allows(user, action, resource)) return user!;
      throw user ? notAllowed() : notLoggedIn();
    },
  };
}
