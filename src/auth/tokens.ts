import { jwtVerify } from "jose/jwt/verify";
import { SignJWT } from "jose/jwt/sign";
import {
  type Clock,
  type Duration,
  hasCode,
  KeelsonError,
  parseDuration,
  systemClock,
} from "../core/mod.ts";
import { checkOptions, checkText, parsePositiveDuration } from "../internal/mod.ts";
import { type Key, keyBytes } from "./keys.ts";

/** Options for {@linkcode Tokens}. */
export interface TokensOptions {
  /** The first key signs, and any verifies. To rotate, put a new one first. */
  keys: Key | readonly Key[];
  /** This service's name. A token from another issuer is refused. */
  issuer: string;
  /** Whom tokens are for. A token for another audience is refused. Default: the issuer. */
  audience?: string;
  /** How long a token is good. Default: `"1h"`. */
  lifetime?: Duration;
  /** How far two servers' clocks may differ. Default: `"30s"`. */
  leeway?: Duration;
  /** Judges expiry. */
  clock?: Clock;
}

/** Options for {@linkcode Tokens.sign}. */
export interface SignOptions {
  /** More JSON for the token. Its holder can read it. */
  claims?: Readonly<Record<string, unknown>>;
  /** Another lifetime for this token. */
  lifetime?: Duration;
}

/** What a good token says. */
export interface VerifiedToken {
  /** Whom it stands for. */
  readonly subject: string;
  /** When it was signed, rounded down to the second. */
  readonly issuedAtMs: number;
  /** When it expires. */
  readonly expiresAtMs: number;
  /** Every claim, the standard ones included. */
  readonly claims: Readonly<Record<string, unknown>>;
}

const MAX_TOKEN_LENGTH = 8192;
const RESERVED_CLAIMS = ["sub", "iss", "aud", "iat", "exp"];

// With no cause: jose's errors hold the claims.
function invalid(reason: string): KeelsonError {
  return new KeelsonError("TOKEN_INVALID", `The token ${reason}`);
}

function refusalFor(error: unknown): KeelsonError {
  const { claim } = error as { claim?: string };
  if (hasCode(error, "ERR_JWT_EXPIRED")) {
    return new KeelsonError("TOKEN_EXPIRED", "The token has expired");
  }
  return invalid(claim ? `has a missing or wrong "${claim}" claim` : "is not an HS256 JWT");
}

/**
 * Signs and verifies JSON Web Tokens with HS256, and accepts no other algorithm.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { Tokens } from "@keelson/kit/auth";
 * import { generateSecret } from "@keelson/kit/config";
 *
 * const tokens = new Tokens({ keys: generateSecret(), issuer: "shop" });
 * assert.deepEqual((await tokens.verify(await tokens.sign("42"))).subject, "42");
 * ```
 */
export class Tokens {
  /** How long a token is good, unless `sign` is told otherwise. */
  readonly lifetimeMs: number;
  readonly #secrets: Uint8Array<ArrayBuffer>[];
  readonly #keys: CryptoKey[] = [];
  readonly #issuer: string;
  readonly #audience: string;
  readonly #leewayMs: number;
  readonly #clock: Clock;

  /** Checks the options, and refuses a key shorter than 32 bytes. */
  constructor(options: TokensOptions) {
    checkOptions("Tokens", options, ["keys", "issuer", "audience", "lifetime", "leeway", "clock"]);
    this.#secrets = keyBytes(options.keys);
    this.#issuer = checkText("issuer", options.issuer);
    this.#audience = checkText("audience", options.audience ?? options.issuer);
    this.lifetimeMs = parsePositiveDuration(options.lifetime ?? "1h", "lifetime");
    this.#leewayMs = parseDuration(options.leeway ?? "30s", "leeway");
    this.#clock = options.clock ?? systemClock;
  }

  /** A token that stands for `subject`, usually a user's id. */
  async sign(subject: string, options: SignOptions = {}): Promise<string> {
    checkOptions("sign", options, ["claims", "lifetime"]);
    const { claims = {}, lifetime = this.lifetimeMs } = options;
    const reserved = RESERVED_CLAIMS.find((name) => Object.hasOwn(claims, name));
    if (reserved) throw new TypeError(`claims must not hold "${reserved}", which sign() writes`);
    const iat = Math.floor(this.#clock.now() / 1000);
    const token = await new SignJWT({
      ...claims,
      sub: checkText("subject", subject),
      iss: this.#issuer,
      aud: this.#audience,
      iat,
      exp: iat + Math.ceil(parsePositiveDuration(lifetime, "lifetime") / 1000),
    }).setProtectedHeader({ alg: "HS256", typ: "JWT" }).sign(await this.#key(0));
    if (token.length <= MAX_TOKEN_LENGTH) return token;
    throw new RangeError(`claims make the token longer than ${MAX_TOKEN_LENGTH} characters`);
  }

  /** What the token says. Rejects with the code `TOKEN_EXPIRED` or `TOKEN_INVALID`. */
  async verify(token: string): Promise<VerifiedToken> {
    if (typeof token !== "string" || token.length > MAX_TOKEN_LENGTH) {
      throw invalid(`is not text of at most ${MAX_TOKEN_LENGTH} characters`);
    }
    const nowMs = this.#clock.now();
    for (let index = 0; index < this.#secrets.length; index++) {
      const verified = await jwtVerify(token, await this.#key(index), {
        algorithms: ["HS256"],
        issuer: this.#issuer,
        audience: this.#audience,
        requiredClaims: ["sub", "iat", "exp"],
        clockTolerance: this.#leewayMs / 1000,
        currentDate: new Date(nowMs),
      }).catch((error) => {
        if (!hasCode(error, "ERR_JWS_SIGNATURE_VERIFICATION_FAILED")) throw refusalFor(error);
      });
      if (!verified) continue;
      const { sub, iat = 0, exp = 0 } = verified.payload;
      if (typeof sub !== "string" || sub === "") throw refusalFor({ claim: "sub" });
      if (iat * 1000 > nowMs + this.#leewayMs) throw refusalFor({ claim: "iat" });
      const claims = verified.payload;
      return { subject: sub, issuedAtMs: iat * 1000, expiresAtMs: exp * 1000, claims };
    }
    throw invalid("was not signed by any of the keys");
  }

  async #key(index: number): Promise<CryptoKey> {
    return this.#keys[index] ??= await crypto.subtle.importKey(
      "raw",
      this.#secrets[index],
      { name: "HMAC", hash: "SHA-256" },
      false,
      ["sign", "verify"],
    );
  }
}
