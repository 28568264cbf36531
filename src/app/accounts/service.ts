import type { StandardSchemaV1 } from "@standard-schema/spec";
import type { Passwords } from "../../auth/mod.ts";
import { type Clock, NotFoundError } from "../../core/mod.ts";
import { isUniqueViolation } from "../../db/mod.ts";
import { checkText, fieldProblems, mustBe } from "../../internal/mod.ts";
import { fieldError } from "../site/forms.ts";
import { emailKey, type NewAccount } from "./model.ts";
import type { AccountRepository, Changes, Stored } from "./repository.ts";
import { type Credentials, type Profile, type Schemas, schemasFor } from "./schemas.ts";
import type { Wording } from "./wording.ts";

export interface ServiceParts {
  repository: AccountRepository;
  passwords: Passwords;
  wording: Wording;
  clock: Clock;
}

async function checked<Value>(schema: StandardSchemaV1<Value>, input: unknown): Promise<Value> {
  const result = await schema["~standard"].validate(input);
  if (!result.issues) return result.value;
  const [{ path, message }] = fieldProblems(result.issues);
  throw fieldError(400, path, message);
}

function checkRoles(roles: readonly string[]): string[] {
  if (!Array.isArray(roles)) throw new TypeError(mustBe("roles", "a list", roles));
  return [...new Set(roles.map((role) => checkText("A role", role)))];
}

export class AccountService {
  readonly schemas: Schemas;
  readonly #parts: ServiceParts;

  constructor(parts: ServiceParts) {
    this.#parts = parts;
    this.schemas = schemasFor(parts.wording);
  }

  find(id: string): Promise<Stored | undefined> {
    return this.#parts.repository.byId(id);
  }

  findByEmail(email: string): Promise<Stored | undefined> {
    return this.#parts.repository.byEmail(email);
  }

  async create(given: NewAccount): Promise<Stored> {
    const { email, name, password } = await checked(this.schemas.registration, given);
    const roles = checkRoles(given.roles ?? []);
    return await this.insert({ email, name, roles, passwordHash: await this.hash(password) });
  }

  async insert(values: Changes & { email: string }): Promise<Stored> {
    await this.#checkFree(values.email);
    return await this.#parts.repository.insert(values).catch((error) => this.#taken(error));
  }

  async hash(password: string): Promise<string> {
    await checked(this.schemas.reset, { password });
    return await this.#parts.passwords.hash(password);
  }

  async matches(password: string, hash: string): Promise<boolean> {
    return (await this.#parts.passwords.verify(password, hash)).ok;
  }

  /** An unknown email costs one hash, as a wrong password does, so time tells nothing. */
  async verify({ email, password }: Credentials): Promise<Stored | undefined> {
    const { repository, passwords } = this.#parts;
    const stored = await repository.byEmail(email);
    const { ok, upgradedHash } = await passwords.verify(password, stored?.passwordHash);
    if (upgradedHash) await repository.upgradeHash(stored!, upgradedHash);
    return ok ? stored : undefined;
  }

  /** Whoever holds a session must still know the password to change how the account logs in. */
  async checkProfile(id: string, { email, newPassword, currentPassword }: Profile): Promise<void> {
    const { needCurrentPassword, wrongCurrentPassword } = this.#parts.wording;
    const { account, passwordHash } = await this.#existing(id);
    if (newPassword === undefined && email === emailKey(account.email)) return;
    if (currentPassword === undefined) {
      throw fieldError(400, "currentPassword", needCurrentPassword);
    }
    if (await this.matches(currentPassword, passwordHash)) return;
    throw fieldError(403, "currentPassword", wrongCurrentPassword);
  }

  /** A new email is not confirmed, unless `changes` says so. */
  async change(
    id: string,
    given: Changes & { password?: string },
    ifVersion?: number,
  ): Promise<Stored> {
    const { password, ...changes } = given;
    if (password !== undefined) changes.passwordHash = await this.hash(password);
    if (changes.roles) changes.roles = checkRoles(changes.roles);
    if (changes.email === emailKey((await this.#existing(id)).account.email)) delete changes.email;
    if (changes.email !== undefined) {
      await this.#checkFree(changes.email);
      changes.confirmedAtMs ??= null;
    }
    const stored = await this.#parts.repository.update(id, changes, ifVersion)
      .catch((error) => this.#taken(error));
    if (stored) return stored;
    throw new NotFoundError("There is no such account");
  }

  setDisabled(id: string, disabled: boolean): Promise<Stored> {
    return this.change(id, { disabledAtMs: disabled ? Math.floor(this.#parts.clock.now()) : null });
  }

  async #existing(id: string): Promise<Stored> {
    const stored = await this.find(id);
    if (stored) return stored;
    throw new NotFoundError("There is no such account");
  }

  /** The unique index cannot see an address that the first release spelt in another way. */
  async #checkFree(email: string): Promise<void> {
    if (await this.findByEmail(email)) {
      throw fieldError(409, "email", this.#parts.wording.emailTaken);
    }
  }

  #taken(error: unknown): never {
    throw isUniqueViolation(error)
      ? fieldError(409, "email", this.#parts.wording.emailTaken)
      : error;
  }
}
