import type { Hono } from "hono";
import {
  type AuthenticateOptions,
  type Credential,
  getSession,
  Passwords,
  type Tokens,
} from "../../auth/mod.ts";
import { NotFoundError } from "../../core/mod.ts";
import type { AnyDatabase, MigrationFiles } from "../../db/mod.ts";
import { type AnyContext, checkBoolean, checkOptions, ownContext } from "../../internal/mod.ts";
import { Views } from "../../views/mod.ts";
import type { AdminResource } from "../admin/resource.ts";
import type { AppModule } from "../module.ts";
import { siteLayout } from "../site/layout.ts";
import { accountsResource } from "./admin.ts";
import { accountRoutes, startSession, VERSION_KEY } from "./handlers.ts";
import type { Account, NewAccount } from "./model.ts";
import { AccountRepository, MIGRATIONS } from "./repository.ts";
import { AccountService } from "./service.ts";

/** Options for {@linkcode Accounts}. */
export interface AccountsOptions {
  /** PostgreSQL or PGlite. The accounts are in its table `accounts`. */
  db: AnyDatabase;
  /** Renders the pages. Default: the `siteLayout`. */
  views?: Views;
  /** Signs the tokens of `/account/api/login`. Without it there is no API. */
  tokens?: Tokens;
  /** How passwords are hashed. Default: argon2id. */
  passwords?: Passwords;
  /** Whether visitors can register. Default: true. */
  registration?: boolean;
}

/**
 * The module under `/account`: register, log in, log out, profile, and log in to the API. It needs
 * sessions, an ipguard, and its own {@linkcode Accounts.auth} in front of it.
 */
export class Accounts implements AppModule {
  /** The module's name. */
  readonly name = "account";
  /** Its pages and endpoints. */
  readonly routes: Hono;
  /** They make the table `accounts`. */
  readonly migrations: MigrationFiles = MIGRATIONS;
  /** The accounts, for the admin panel. */
  readonly admin: readonly AdminResource[];
  /** The options for `authenticate`, which make `currentUser` an {@linkcode Account}. */
  readonly auth: AuthenticateOptions<Account>;
  readonly #service: AccountService;

  /** Checks the options. */
  constructor(options: AccountsOptions) {
    checkOptions("Accounts", options, ["db", "views", "tokens", "passwords", "registration"]);
    const registration = checkBoolean("registration", options.registration ?? true);
    const { db, tokens, views = new Views({ layout: siteLayout({ registration }) }) } = options;
    if (db?.driver?.dialect !== "postgres") {
      throw new TypeError("db must be a Database on PostgreSQL or PGlite");
    }
    const passwords = options.passwords ?? new Passwords();
    const service = this.#service = new AccountService(new AccountRepository(db), passwords);
    this.routes = accountRoutes({ service, views, tokens, registration });
    this.admin = [accountsResource(db, service)];
    this.auth = { tokens, loadUser: (id, credential) => this.#load(id, credential) };
  }

  /** Makes an account, such as the first admin. A bad field or a taken email is an `HttpError`. */
  async create(account: NewAccount): Promise<Account> {
    return (await this.#service.create(account)).account;
  }

  /** The account with this id, if there is one. */
  async find(id: string): Promise<Account | undefined> {
    return (await this.#service.find(id))?.account;
  }

  /** Logs the request's session in, for a visitor whom you have identified in another way. */
  async logIn(
    context: AnyContext,
    id: string,
    options: { remember?: boolean } = {},
  ): Promise<void> {
    const stored = await this.#service.find(id);
    if (!stored) throw new NotFoundError("There is no such account");
    startSession(ownContext(context), stored, options.remember ?? false);
  }

  async #load(id: string, { kind, claims, context }: Credential): Promise<Account | undefined> {
    const stored = await this.#service.find(id);
    const version = kind === "token" ? claims[VERSION_KEY] : getSession(context).get(VERSION_KEY);
    return stored && stored.passwordVersion === version ? stored.account : undefined;
  }
}
