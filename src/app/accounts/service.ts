import type { Passwords } from "../../auth/mod.ts";
import { NotFoundError } from "../../core/mod.ts";
import { fieldProblems } from "../../internal/mod.ts";
import { fieldError } from "../site/forms.ts";
import {
  type Credentials,
  emailKey,
  isEmail,
  type NewAccount,
  type Profile,
  Registration,
} from "./model.ts";
import type { AccountRepository, Changes, Stored } from "./repository.ts";

export class AccountService {
  readonly #repository: AccountRepository;
  readonly #passwords: Passwords;

  constructor(repository: AccountRepository, passwords: Passwords) {
    this.#repository = repository;
    this.#passwords = passwords;
  }

  find(id: string): Promise<Stored | undefined> {
    return this.#repository.byId(id);
  }

  async create(given: NewAccount): Promise<Stored> {
    const checked = await Registration["~standard"].validate(given);
    if (checked.issues) {
      const [{ path, message }] = fieldProblems(checked.issues);
      throw fieldError(400, path, message);
    }
    const { email, name, password } = checked.value;
    const passwordHash = await this.#passwords.hash(password);
    return await this.#repository.insert({ email, name, passwordHash, roles: given.roles });
  }

  /** An unknown email costs one hash, as a wrong password does, so time tells nothing. */
  async verify({ email, password }: Credentials): Promise<Stored | undefined> {
    const key = emailKey(email);
    const stored = isEmail(key) ? await this.#repository.byEmail(key) : undefined;
    const { ok, upgradedHash } = await this.#passwords.verify(password, stored?.passwordHash);
    if (upgradedHash) await this.#repository.upgradeHash(stored!, upgradedHash);
    return ok ? stored : undefined;
  }

  /** Whoever holds a session must still know the password to change how the account logs in. */
  async changeProfile(id: string, profile: Profile): Promise<Stored> {
    const { name, email, newPassword, currentPassword } = profile;
    const stored = await this.find(id);
    if (!stored) throw new NotFoundError("The account no longer exists");
    if (newPassword !== undefined || email !== stored.account.email) {
      if (currentPassword === undefined) {
        throw fieldError(400, "currentPassword", "Enter your current password");
      }
      const { ok } = await this.#passwords.verify(currentPassword, stored.passwordHash);
      if (!ok) throw fieldError(403, "currentPassword", "That is not your current password");
    }
    return await this.change(id, { name, email }, newPassword);
  }

  async change(id: string, changes: Changes, password: string | undefined): Promise<Stored> {
    const passwordHash = password === undefined ? undefined : await this.#passwords.hash(password);
    return await this.#repository.update(id, { ...changes, passwordHash });
  }
}
