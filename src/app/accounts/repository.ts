import { type AnyDatabase, isUniqueViolation, type MigrationFiles, sql } from "../../db/mod.ts";
import { fieldError } from "../site/forms.ts";
import type { Account } from "./model.ts";

// A released migration is never edited: databases hold its checksum. Add another instead.
export const MIGRATIONS: MigrationFiles = {
  "001_accounts.up.sql": `create table accounts (
  id uuid primary key default gen_random_uuid(),
  email text not null unique,
  name text not null,
  password_hash text not null,
  password_version integer not null default 0,
  roles text[] not null default '{}',
  created_at timestamptz not null default now()
);`,
};

/** An account with what only the service may see. */
export interface Stored {
  account: Account;
  passwordHash: string;
  /** Goes up with each new password, which ends the sessions and tokens of the old one. */
  passwordVersion: number;
}

export interface Changes {
  email: string;
  name: string;
  passwordHash?: string;
  roles?: readonly string[];
}

type Row = Account & Omit<Stored, "account">;

const UUID = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i;
const COLUMNS = sql`id, email, name, roles, password_hash as "passwordHash",
  password_version as "passwordVersion",
  floor(extract(epoch from created_at) * 1000)::float8 as "createdAtMs"`;

function storedOf({ passwordHash, passwordVersion, ...account }: Row): Stored {
  return { account, passwordHash, passwordVersion };
}

function emailTaken(error: unknown): never {
  throw isUniqueViolation(error) ? fieldError(409, "email", "That email is in use") : error;
}

export class AccountRepository {
  readonly #db: AnyDatabase;

  constructor(db: AnyDatabase) {
    this.#db = db;
  }

  async byId(id: string): Promise<Stored | undefined> {
    if (!UUID.test(id)) return undefined;
    const rows = await this.#db.all(sql<Row>`select ${COLUMNS} from accounts where id = ${id}`);
    return rows.map(storedOf)[0];
  }

  async byEmail(email: string): Promise<Stored | undefined> {
    const query = sql<Row>`select ${COLUMNS} from accounts where email = ${email}`;
    return (await this.#db.all(query)).map(storedOf)[0];
  }

  insert({ email, name, passwordHash, roles = [] }: Changes): Promise<Stored> {
    return this.#db.one(sql<Row>`insert into accounts (email, name, password_hash, roles)
      values (${email}, ${name}, ${passwordHash}, ${roles}) returning ${COLUMNS}`)
      .then(storedOf, emailTaken);
  }

  update(id: string, { email, name, passwordHash, roles }: Changes): Promise<Stored> {
    return this.#db.one(sql<Row>`update accounts set email = ${email}, name = ${name},
      roles = coalesce(${roles ?? null}::text[], roles),
      password_hash = coalesce(${passwordHash ?? null}::text, password_hash),
      password_version = password_version + ${Number(passwordHash !== undefined)}
      where id = ${id} returning ${COLUMNS}`).then(storedOf, emailTaken);
  }

  /** Does nothing if the password has changed meanwhile. */
  async upgradeHash({ account, passwordHash }: Stored, upgraded: string): Promise<void> {
    await this.#db.exec(sql`update accounts set password_hash = ${upgraded}
      where id = ${account.id} and password_hash = ${passwordHash}`);
  }
}
