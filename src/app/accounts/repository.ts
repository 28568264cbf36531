import { type AnyDatabase, sql } from "../../db/mod.ts";
import { secureUuid } from "../../internal/mod.ts";
import { type Account, emailKey, lowerCased } from "./model.ts";

/** An account with what only the service may see. */
export interface Stored {
  account: Account;
  passwordHash: string;
  /** Goes up with each new password, which ends the sessions, tokens and links of the old one. */
  passwordVersion: number;
}

/** What is left out stays as it is. */
export interface Changes {
  email?: string;
  name?: string;
  passwordHash?: string;
  roles?: readonly string[];
  confirmedAtMs?: number | null;
  disabledAtMs?: number | null;
}

interface Row {
  id: string;
  email: string;
  name: string;
  roles: string[] | string;
  hash: string;
  version: number;
  created: Date | string;
  confirmed: string | number | null;
  disabled: string | number | null;
}

const UUID = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i;
// Named in a way that no Kysely plugin, such as the one for camel case, changes.
const COLUMNS = sql`id, email, name, roles, password_hash as hash, password_version as version,
  created_at as created, confirmed_at_ms as confirmed, disabled_at_ms as disabled`;

function storedOf(row: Row): Stored {
  const { id, email, name, roles, created, confirmed, disabled } = row;
  const account = {
    id,
    email,
    name,
    roles: typeof roles === "string" ? JSON.parse(roles) : roles,
    createdAtMs: new Date(created).getTime(),
    ...confirmed !== null && { confirmedAtMs: Number(confirmed) },
    ...disabled !== null && { disabledAtMs: Number(disabled) },
  };
  return { account, passwordHash: row.hash, passwordVersion: row.version };
}

function cellsOf(changes: Changes): [string, unknown][] {
  const { email, name, roles, passwordHash, confirmedAtMs, disabledAtMs } = changes;
  return Object.entries({
    email,
    name,
    roles,
    password_hash: passwordHash,
    confirmed_at_ms: confirmedAtMs,
    disabled_at_ms: disabledAtMs,
  }).filter(([, value]) => value !== undefined);
}

export class AccountRepository {
  readonly #db: AnyDatabase;

  constructor(db: AnyDatabase) {
    this.#db = db;
  }

  async byId(id: string): Promise<Stored | undefined> {
    return UUID.test(id) ? (await this.#where(sql`id = ${id.toLowerCase()}`))[0] : undefined;
  }

  async byEmail(email: string): Promise<Stored | undefined> {
    const key = emailKey(email);
    if (key.length > 254 || /\p{C}/u.test(key)) return undefined;
    if (!/[@.]xn--/.test(key)) return (await this.#where(sql`email = ${key}`))[0];
    // The first release stored a domain as it was typed, and no Web API decodes punycode.
    const start = key.slice(0, key.indexOf("@") + 1);
    const found = await this.#where(
      sql`substr(email, 1, ${sql.lit([...start].length)}) = ${start}`,
    );
    return found.find(({ account }) => account.email === lowerCased(email)) ??
      found.find(({ account }) => emailKey(account.email) === key);
  }

  async insert(values: Changes): Promise<Stored> {
    const cells = [["id", secureUuid()] as const, ...cellsOf(values)];
    return storedOf(
      await this.#db.one(
        sql<Row>`insert into accounts (${sql.join(cells.map(([column]) => sql.id(column)))})
        values (${sql.join(cells.map(([, value]) => value))}) returning ${COLUMNS}`,
      ),
    );
  }

  /** With `ifVersion`, it does nothing if the password has changed since that version. */
  async update(id: string, changes: Changes, ifVersion?: number): Promise<Stored | undefined> {
    if (!UUID.test(id)) return undefined;
    const endsLogins = changes.passwordHash !== undefined ||
      typeof changes.disabledAtMs === "number";
    const cells = [
      ...cellsOf(changes).map(([column, value]) => sql`${sql.id(column)} = ${value}`),
      sql`password_version = password_version + ${sql.lit(Number(endsLogins))}`,
    ];
    const unchanged = ifVersion === undefined ? sql`` : sql`and password_version = ${ifVersion}`;
    const rows = await this.#db.all(sql<Row>`update accounts set ${sql.join(cells)}
      where id = ${id.toLowerCase()} ${unchanged} returning ${COLUMNS}`);
    return rows.map(storedOf)[0];
  }

  /** Does nothing if the password has changed meanwhile. */
  async upgradeHash({ account, passwordHash }: Stored, upgraded: string): Promise<void> {
    await this.#db.exec(sql`update accounts set password_hash = ${upgraded}
      where id = ${account.id} and password_hash = ${passwordHash}`);
  }

  async #where(test: ReturnType<typeof sql>): Promise<Stored[]> {
    const rows = await this.#db.all(sql<Row>`select ${COLUMNS} from accounts where ${test}`);
    return rows.map(storedOf);
  }
}
