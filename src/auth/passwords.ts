import { hasCode } from "../core/mod.ts";
import { checkInteger, checkOneOf, checkOptions } from "../internal/mod.ts";
import { type Bulkhead, bulkhead } from "../resilience/mod.ts";
import { HttpError } from "../web/mod.ts";
import {
  fitsBcrypt,
  type HashCost,
  makeHash,
  MAX_BCRYPT_COST,
  MAX_MEMORY_KIB,
  MAX_PASSES,
  parseHash,
} from "./password-schemes.ts";

/** Options for {@linkcode Passwords}. */
export interface PasswordsOptions {
  /** What new hashes are made with. Both kinds are always verified. Default: `"argon2id"`. */
  algorithm?: "argon2id" | "bcrypt";
  /** argon2id's memory. Default: 19,456. */
  memoryKiB?: number;
  /** argon2id's passes over it. Default: 2. */
  passes?: number;
  /** bcrypt's cost, from 4 to 16. Default: 12. */
  cost?: number;
  /** The most hashes worked out at once, each of which holds its memory. Default: 2. */
  maxConcurrency?: number;
  /** The most that wait their turn. Default: 100. */
  maxQueue?: number;
}

/** The answer of {@linkcode Passwords.verify}. */
export interface PasswordCheck {
  /** Whether the password is right. */
  readonly ok: boolean;
  /** A hash to store in place of one made with another algorithm or a lower cost. */
  readonly upgradedHash?: string;
}

const MAX_PASSWORD_LENGTH = 1024;

function costOf(options: PasswordsOptions): HashCost {
  const algorithm = checkOneOf("algorithm", options.algorithm ?? "argon2id", [
    "argon2id",
    "bcrypt",
  ]);
  const foreign = algorithm === "bcrypt" ? ["memoryKiB", "passes"] as const : ["cost"] as const;
  for (const name of foreign) {
    if (options[name] !== undefined) throw new TypeError(`${name} is no option of ${algorithm}`);
  }
  const { cost = 12, memoryKiB = 19_456, passes = 2 } = options;
  if (algorithm === "bcrypt") {
    return { algorithm, cost: checkInteger("cost", cost, { min: 4, max: MAX_BCRYPT_COST }) };
  }
  checkInteger("memoryKiB", memoryKiB, { min: 8, max: MAX_MEMORY_KIB });
  checkInteger("passes", passes, { min: 1, max: MAX_PASSES });
  return { algorithm, memoryKiB, passes, lanes: 1 };
}

function checkPassword(password: string): string {
  if (typeof password === "string") return password;
  throw new TypeError(`password must be a string, got ${typeof password}`);
}

/**
 * Hashes and verifies passwords.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { Passwords } from "@keelson/kit/auth";
 *
 * const passwords = new Passwords();
 * const hash = await passwords.hash("correct horse");
 * assert.deepEqual(await passwords.verify("correct horse", hash), { ok: true });
 * ```
 */
export class Passwords {
  readonly #cost: HashCost;
  readonly #turns: Bulkhead;

  /** Checks the options. */
  constructor(options: PasswordsOptions = {}) {
    const known = [
      "algorithm",
      "memoryKiB",
      "passes",
      "cost",
      "maxConcurrency",
      "maxQueue",
    ] as const;
    const { maxConcurrency = 2, maxQueue = 100 } = checkOptions("Passwords", options, known);
    this.#cost = costOf(options);
    this.#turns = bulkhead({ maxConcurrency, maxQueue });
  }

  /** A salted hash to store. A password that is too long is refused, never cut short. */
  async hash(password: string): Promise<string> {
    const tooLong = checkPassword(password).length > MAX_PASSWORD_LENGTH;
    if (tooLong || !this.#fits(password.normalize())) {
      const limit = tooLong ? `${MAX_PASSWORD_LENGTH} characters` : "72 bytes";
      throw new HttpError(400, `password is longer than ${limit}`, { code: "PASSWORD_TOO_LONG" });
    }
    return await this.#inTurn(() => makeHash(password.normalize(), this.#cost));
  }

  /**
   * Checks a password. When there is no such user, pass no hash: the answer is no, and takes as long
   * as for a wrong password.
   */
  async verify(password: string, hash: string | null | undefined): Promise<PasswordCheck> {
    const stored = hash === undefined || hash === null ? undefined : parseHash(hash);
    if (checkPassword(password).length > MAX_PASSWORD_LENGTH) return { ok: false };
    // Keyboards send an accent composed or apart. Our hashes are of the composed form, and those
    // from another system may be of either.
    const composed = password.normalize();

    return await this.#inTurn(async () => {
      for (const spelling of new Set([composed, password])) {
        if (stored === undefined) await makeHash(spelling, this.#cost);
        else if (await stored.matches(spelling)) {
          const outdated = spelling !== composed || this.#isWeaker(stored.cost);
          if (!outdated || !this.#fits(composed)) return { ok: true };
          return { ok: true, upgradedHash: await makeHash(composed, this.#cost) };
        }
      }
      return { ok: false };
    });
  }

  #fits(password: string): boolean {
    return this.#cost.algorithm !== "bcrypt" || fitsBcrypt(password);
  }

  #isWeaker(stored: HashCost): boolean {
    const wanted = this.#cost;
    if (stored.algorithm === "bcrypt") {
      return wanted.algorithm !== "bcrypt" || stored.cost < wanted.cost;
    }
    if (wanted.algorithm !== "argon2id") return true;
    // Memory and passes trade against each other: 64 MiB once is no weaker than 19 MiB twice.
    return stored.memoryKiB < wanted.memoryKiB ||
      stored.memoryKiB * stored.passes < wanted.memoryKiB * wanted.passes;
  }

  async #inTurn<Value>(work: () => Promise<Value>): Promise<Value> {
    try {
      return await this.#turns.run(work);
    } catch (cause) {
      if (!hasCode(cause, "BULKHEAD_FULL")) throw cause;
      const options = { code: "PASSWORDS_BUSY", headers: { "retry-after": "5" }, cause };
      throw new HttpError(503, "too many logins at once; try again shortly", options);
    }
  }
}
