import { type Clock, type Duration, KeelsonError } from "../core/mod.ts";
import {
  type AnyContext,
  checkOptions,
  checkText,
  parsePositiveDuration,
} from "../internal/mod.ts";
import { randomBytes, toBase64Url } from "./keys.ts";

/** A message for the next page that the visitor sees. */
export interface Flash {
  /** Such as `"success"` or `"error"`. */
  readonly kind: string;
  /** The text. */
  readonly message: string;
}

/** Options for {@linkcode Session.login}. */
export interface LoginOptions {
  /** Keeps the visitor logged in after the browser closes: for `rememberFor`, or for this long. */
  remember?: boolean | Duration;
}

/** One visitor's state. Changes are saved when the handler returns. */
export interface Session {
  /** A random name for it, which `regenerate` changes. */
  readonly id: string;
  /** Who has logged in. */
  readonly userId: string | undefined;
  /** When it began, or was last regenerated or logged in to. */
  readonly issuedAtMs: number;
  /** When it ends, whatever the browser keeps. */
  readonly expiresAtMs: number;
  /** A copy of the value under `key`. */
  get<Value = unknown>(key: string): Value | undefined;
  /** Keeps a JSON value. Throws `SESSION_TOO_LARGE`, and changes nothing, if it does not fit. */
  set(key: string, value: unknown): void;
  /** Removes the value under `key`. */
  delete(key: string): void;
  /** Leaves a message for the next page. `kind` defaults to `"info"`. */
  flash(message: string, kind?: string): void;
  /** The waiting messages, each of which is given once. */
  takeFlashes(): Flash[];
  /** Regenerates the session for this user and starts its lifetime again. */
  login(userId: string, options?: LoginOptions): void;
  /** Makes the cookie outlive the browser: from now, for `duration` or else `rememberFor`. */
  remember(duration?: Duration): void;
  /** Changes the id and the CSRF token, and keeps the data. Call it when privileges change. */
  regenerate(): void;
  /** Logs out and forgets everything. What is set afterwards goes into a new session. */
  destroy(): void;
}

/** Stored format 1, in the cookie or in the store. */
export interface SessionRecord {
  readonly v: 1;
  readonly id: string;
  readonly issuedAtMs: number;
  readonly expiresAtMs: number;
  readonly remembered?: true;
  readonly userId?: string;
  readonly csrf?: string;
  readonly data?: Readonly<Record<string, unknown>>;
  readonly flashes?: readonly Flash[];
}

export interface SessionRules {
  lifetimeMs: number;
  rememberMs: number;
  maxBytes: number;
  clock: Clock;
}

export const SESSION_VARIABLE = "keelson.session";
const MAX_FLASHES = 10;
/** Room that data may not take, so that a full session can still show a form and log in. */
const RESERVED = { csrf: "x".repeat(43), userId: "x".repeat(96), remembered: true } as const;

export function byteLength(record: SessionRecord): number {
  return new TextEncoder().encode(JSON.stringify(record)).length;
}

/** Whether the cookie stands for someone, and is more than a CSRF token and messages. */
export function carriesAuthority(record: SessionRecord | undefined): boolean {
  return record?.userId !== undefined || record?.data !== undefined;
}

export function isEmpty(record: SessionRecord | undefined): boolean {
  return !carriesAuthority(record) && record?.csrf === undefined && record?.flashes === undefined;
}

const newId = (): string => toBase64Url(randomBytes(24));

/** Each change replaces the record, so comparing it with `received` tells whether to save. */
export class OpenSession implements Session {
  readonly received: SessionRecord | undefined;
  /** Whether its authority is that of `received`, and not of a login in this request. */
  inherits = true;
  readonly #rules: SessionRules;
  #record: SessionRecord | undefined;

  constructor(received: SessionRecord | undefined, rules: SessionRules) {
    this.received = this.#record = received;
    this.#rules = rules;
  }

  /** Undefined until something needs a session, so that most anonymous requests make none. */
  get record(): SessionRecord | undefined {
    return this.#record;
  }

  get id(): string {
    return this.#current().id;
  }

  get userId(): string | undefined {
    return this.#record?.userId;
  }

  get issuedAtMs(): number {
    return this.#current().issuedAtMs;
  }

  get expiresAtMs(): number {
    return this.#current().expiresAtMs;
  }

  get<Value>(key: string): Value | undefined {
    const data = this.#record?.data ?? {};
    return Object.hasOwn(data, key) ? structuredClone(data[key]) as Value : undefined;
  }

  set(key: string, value: unknown): void {
    const text = JSON.stringify(value);
    if (text === undefined) throw new TypeError(`value must be JSON, got ${typeof value}`);
    this.change({ data: { ...this.#record?.data, [checkText("key", key)]: JSON.parse(text) } });
  }

  delete(key: string): void {
    const data = this.#record?.data ?? {};
    if (!Object.hasOwn(data, key)) return;
    const rest = Object.entries(data).filter(([name]) => name !== key);
    this.change({ data: rest.length > 0 ? Object.fromEntries(rest) : undefined });
  }

  flash(message: string, kind = "info"): void {
    const flash = { kind: checkText("kind", kind), message: checkText("message", message) };
    this.change({ flashes: [...this.#record?.flashes ?? [], flash].slice(-MAX_FLASHES) });
  }

  takeFlashes(): Flash[] {
    const flashes = this.#record?.flashes;
    if (flashes) this.change({ flashes: undefined });
    return [...flashes ?? []];
  }

  login(userId: string, options: LoginOptions = {}): void {
    const { remember = false } = checkOptions("login", options, ["remember"]);
    // What a visitor gathered before logging in is theirs. What another user left behind is not.
    const sameVisitor = this.userId === undefined || this.userId === userId;
    this.change({
      ...this.#fresh(),
      userId: checkText("userId", userId),
      csrf: undefined,
      remembered: undefined,
      ...(sameVisitor ? {} : { data: undefined, flashes: undefined }),
      ...(remember === false ? {} : this.#remembered(remember === true ? undefined : remember)),
    });
    this.inherits = false;
  }

  remember(duration?: Duration): void {
    this.change(this.#remembered(duration));
  }

  regenerate(): void {
    this.change({ id: newId(), issuedAtMs: this.#rules.clock.now(), csrf: undefined });
  }

  destroy(): void {
    this.#record = undefined;
    this.inherits = false;
  }

  change(changes: Partial<SessionRecord>): void {
    const next = { ...this.#current(), ...changes };
    const grows = changes.flashes !== undefined ||
      (changes.data !== undefined && byteLength(next) > byteLength(this.#current()));
    const { csrf = RESERVED.csrf, userId = RESERVED.userId } = next;
    const size = byteLength(grows ? { ...next, ...RESERVED, csrf, userId } : next);
    if (size > this.#rules.maxBytes) {
      const message = `The session would be ${size} bytes, and ${this.#rules.maxBytes} fit`;
      throw new KeelsonError("SESSION_TOO_LARGE", message);
    }
    this.#record = next;
  }

  #current(): SessionRecord {
    return this.#record ??= this.#fresh();
  }

  #fresh(): SessionRecord {
    const nowMs = this.#rules.clock.now();
    return { v: 1, id: newId(), issuedAtMs: nowMs, expiresAtMs: nowMs + this.#rules.lifetimeMs };
  }

  #remembered(duration: Duration = this.#rules.rememberMs): Partial<SessionRecord> {
    const expiresAtMs = this.#rules.clock.now() + parsePositiveDuration(duration, "remember");
    return { remembered: true, expiresAtMs };
  }
}

export function openSessionOf(context: AnyContext): OpenSession {
  const session = context.get(SESSION_VARIABLE);
  if (session) return session;
  throw new TypeError("This request has no session: install the sessions() middleware before it");
}

/** The request's session. The `sessions` middleware must have run. */
export function getSession(context: AnyContext): Session {
  return openSessionOf(context);
}

/** Whether `sessions` has run. It has not for a request that an earlier middleware refused. */
export function hasSession(context: AnyContext): boolean {
  return context.get(SESSION_VARIABLE) !== undefined;
}
