import { Hono } from "hono";
import {
  type AuthenticateOptions,
  type Credential,
  getSession,
  Passwords,
  type Tokens,
} from "../../auth/mod.ts";
import { type Clock, type Duration, NotFoundError, systemClock } from "../../core/mod.ts";
import type { AnyDatabase, MigrationFiles } from "../../db/mod.ts";
import {
  type AnyContext,
  checkBoolean,
  checkFunction,
  checkOptions,
  checkText,
  mustBe,
  ownContext,
  parsePositiveDuration,
} from "../../internal/mod.ts";
import type { JobHandlers, JobQueue } from "../../jobs/mod.ts";
import type { Mailer } from "../../mail/mod.ts";
import { Views } from "../../views/mod.ts";
import { HttpError } from "../../web/mod.ts";
import type { AdminResource } from "../admin/resource.ts";
import type { AppModule } from "../module.ts";
import { siteLayout } from "../site/layout.ts";
import { laidOver } from "../site/wording.ts";
import { accountsResource } from "./admin.ts";
import { LinkRepository } from "./links/repository.ts";
import { type LinkParts, LinkService } from "./links/service.ts";
import { POSTGRES_MIGRATIONS, SQLITE_MIGRATIONS } from "./migrations.ts";
import type { Account, NewAccount } from "./model.ts";
import { type AccountPage, type AccountPageName, PAGES } from "./pages.ts";
import { AccountRepository } from "./repository.ts";
import { apiRoutes } from "./routes/api.ts";
import { type Desk, startSession, VERSION_KEY } from "./routes/desk.ts";
import { entryRoutes } from "./routes/entry.ts";
import { sessionRoutes } from "./routes/session.ts";
import { AccountService } from "./service.ts";
import { ACCOUNT_WORDING, type AccountPhrase } from "./wording.ts";

/** Options for {@linkcode Accounts}. */
export interface AccountsOptions {
  /** PostgreSQL, PGlite, SQLite or D1. The accounts are in its table `accounts`. */
  db: AnyDatabase;
  /** Renders the pages. Default: the `siteLayout`. */
  views?: Views;
  /** Signs the tokens of `/account/api/login`. Without it there is no API. */
  tokens?: Tokens;
  /** How passwords are hashed. Default: argon2id. */
  passwords?: Passwords;
  /** Whether visitors can register. Default: true. */
  registration?: boolean;
  /** Turns on the confirmation of emails and the reset of passwords. It needs `url`. */
  mailer?: Mailer;
  /** The site's public address, from which every link in a mail is built. */
  url?: string;
  /** How long a link to confirm an email works. Default: `"24h"`. */
  confirmWithin?: Duration;
  /** How long a link to reset a password works. Default: `"1h"`. */
  resetWithin?: Duration;
  /** Your own pages, in place of ours. */
  pages?: Readonly<Partial<Record<AccountPageName, AccountPage>>>;
  /** Your own texts, in place of those of `ACCOUNT_WORDING`. */
  wording?: Readonly<Partial<Record<AccountPhrase, string>>>;
  /** Judges when a link expires. */
  clock?: Clock;
}

const OPTIONS = [
  ...["db", "views", "tokens", "passwords", "registration", "mailer", "url"] as const,
  ...["confirmWithin", "resetWithin", "pages", "wording", "clock"] as const,
];

function linkSettings(options: AccountsOptions): Pick<LinkParts, "mailer" | "url" | "lifetimesMs"> {
  const { mailer, url = "", confirmWithin = "24h", resetWithin = "1h" } = options;
  checkFunction("mailer.deliver", mailer?.deliver);
  if (!/^https?:\/\/[^?#@]+$/i.test(url) || !URL.canParse(url)) {
    throw new TypeError(mustBe("With a mailer, url", 'such as "https://example.com"', options.url));
  }
  const confirmMs = parsePositiveDuration(confirmWithin, "confirmWithin");
  const reset = parsePositiveDuration(resetWithin, "resetWithin");
  const lifetimesMs = { register: confirmMs, email: confirmMs, reset };
  return { mailer: mailer!, url: new URL(url).href.replace(/\/+$/, ""), lifetimesMs };
}

/**
 * The module under `/account`: register, confirm, log in and out, reset a password, the profile,
 * and the API's login. It needs sessions, an ipguard, and {@linkcode Accounts.auth} in front of it.
 *
 * A method that changes an account throws a `NotFoundError` if there is none of that id.
 *
 * @example
 * ```ts
 * import { Accounts, App } from "@keelson/kit/app";
 * import { generateSecret } from "@keelson/kit/config";
 * import { openDatabase } from "@keelson/kit/db/files";
 *
 * await using db = await openDatabase({ url: "sqlite::memory:" });
 * const accounts = new Accounts({ db });
 * const middleware = { sessions: { keys: generateSecret() }, auth: accounts.auth };
 * await new App({ db, modules: [accounts], middleware }).migrate();
 * await accounts.create({ email: "ana@example.com", name: "Ana", password: "correct horse" });
 * ```
 */
export class Accounts implements AppModule {
  /** The module's name. */
  readonly name = "account";
  /** Its pages and endpoints. */
  readonly routes: Hono = new Hono();
  /** They make the tables `accounts` and `keelson_account_links`. */
  readonly migrations: MigrationFiles;
  /** With a mailer, the job that mails a link. */
  readonly jobs?: JobHandlers;
  /** The accounts, for the admin panel. */
  readonly admin: readonly AdminResource[];
  /** The options for `authenticate`, which make `currentUser` an {@linkcode Account}. */
  readonly auth: AuthenticateOptions<Account>;
  readonly #desk: Desk;

  /** Checks the options. */
  constructor(options: AccountsOptions) {
    const { db, tokens, mailer, clock = systemClock } = checkOptions("Accounts", options, OPTIONS);
    const dialect = db?.dialect ?? db?.driver?.dialect;
    if (dialect !== "postgres" && dialect !== "sqlite") {
      throw new TypeError("db must be a Database on PostgreSQL, PGlite, SQLite or D1");
    }
    const registration = checkBoolean("registration", options.registration ?? true);
    const { views = new Views({ layout: siteLayout({ registration }) }) } = options;
    const { passwords = new Passwords() } = options;
    const wording = laidOver("wording", ACCOUNT_WORDING, options.wording, checkText);
    const pages = laidOver("pages", PAGES, options.pages, checkFunction);
    const repository = new AccountRepository(db);
    const service = new AccountService({ repository, passwords, wording, clock });
    const links = mailer && new LinkService({
      ...linkSettings(options),
      repository: new LinkRepository(db),
      accounts: service,
      wording,
      clock,
    });
    const desk = this.#desk = { service, links, views, pages, wording, registration };

    this.routes.route("/", entryRoutes(desk, clock)).route("/", sessionRoutes(desk));
    if (tokens) this.routes.route("/api", apiRoutes(desk, tokens));
    this.migrations = dialect === "sqlite" ? SQLITE_MIGRATIONS : POSTGRES_MIGRATIONS;
    this.jobs = links?.jobs;
    this.admin = [accountsResource(db, service)];
    this.auth = {
      tokens,
      loadUser: (id, credential) => this.#load(id, credential),
      tokenFreePaths: ["/account/api/login"],
    };
  }

  /** Names the queue that has {@linkcode Accounts.jobs} among its handlers. An `App` calls this. */
  useQueue(queue: Pick<JobQueue, "enqueue">): void {
    if (this.#desk.links) this.#desk.links.queue = queue;
  }

  /** Makes an account, such as the first admin. A bad field or a taken email is an `HttpError`. */
  async create(account: NewAccount): Promise<Account> {
    return (await this.#desk.service.create(account)).account;
  }

  /** The account with this id, if there is one. */
  async find(id: string): Promise<Account | undefined> {
    return (await this.#desk.service.find(id))?.account;
  }

  /** The account with this email, in any letter case, if there is one. */
  async findByEmail(email: string): Promise<Account | undefined> {
    return (await this.#desk.service.findByEmail(email))?.account;
  }

  /** Sets a password, which ends the account's sessions, tokens and links. */
  async setPassword(id: string, password: string): Promise<Account> {
    const passwordHash = await this.#desk.service.hash(password);
    return (await this.#desk.service.change(id, { passwordHash })).account;
  }

  /** Replaces the account's roles. */
  async setRoles(id: string, roles: readonly string[]): Promise<Account> {
    return (await this.#desk.service.change(id, { roles })).account;
  }

  /** Ends the account's sessions, tokens and links, and refuses its logins. Its data stays. */
  async disable(id: string): Promise<Account> {
    return (await this.#desk.service.setDisabled(id, true)).account;
  }

  /** Lets a disabled account log in again. */
  async enable(id: string): Promise<Account> {
    return (await this.#desk.service.setDisabled(id, false)).account;
  }

  /** Logs the request's session in, for a visitor whom you have identified in another way. */
  async logIn(
    context: AnyContext,
    id: string,
    options: { remember?: boolean } = {},
  ): Promise<void> {
    const stored = await this.#desk.service.find(id);
    if (!stored) throw new NotFoundError("There is no such account");
    if (stored.account.disabledAtMs !== undefined) {
      throw new HttpError(403, this.#desk.wording.disabled, { code: "ACCOUNT_DISABLED" });
    }
    startSession(ownContext(context), stored, options.remember);
  }

  async #load(id: string, { kind, claims, context }: Credential): Promise<Account | undefined> {
    const stored = await this.#desk.service.find(id);
    const version = kind === "token" ? claims[VERSION_KEY] : getSession(context).get(VERSION_KEY);
    const isLive = stored?.passwordVersion === version &&
      stored?.account.disabledAtMs === undefined;
    return isLive ? stored?.account : undefined;
  }
}
