import { type AnyDatabase, sql } from "../../../db/mod.ts";

/** Why a link is mailed: to make an account, to reset a password, or to move to another email. */
export type Purpose = "register" | "reset" | "email";

/** A request for a link. It gets its token when the mail is sent. */
export interface Link {
  id: string;
  purpose: Purpose;
  email: string;
  /** The account's id, and its password's version when the link was made. */
  account: string | null;
  version: number | null;
  /** The name and the password's hash of an account that is yet to be made. */
  name: string | null;
  hash: string | null;
  next: string | null;
}

const COLUMNS = sql`id, purpose, email, account_id as account, password_version as version, name,
  password_hash as hash, next_path as next`;
const WINDOW_MS = 15 * 60_000;
const MAX_IN_WINDOW = 3;

export class LinkRepository {
  readonly #db: AnyDatabase;

  constructor(db: AnyDatabase) {
    this.#db = db;
  }

  /** Adds nothing, and says so, if the address has been sent enough of these lately. */
  async add(link: Link, nowMs: number, expiresAtMs: number): Promise<boolean> {
    const { id, purpose, email, account, version, name, hash, next } = link;
    const sinceMs = nowMs - WINDOW_MS;
    await this.#db.exec(sql`delete from keelson_account_links where expires_at_ms < ${sinceMs}`);
    const added = await this.#db.all(sql`insert into keelson_account_links (id, purpose, email,
        account_id, password_version, name, password_hash, next_path, asked_at_ms, expires_at_ms)
      select ${
      sql.join([id, purpose, email, account, version, name, hash, next, nowMs, expiresAtMs])
    }
      where (select count(*) from keelson_account_links where email = ${email}
        and purpose = ${purpose} and asked_at_ms > ${sinceMs}) < ${sql.lit(MAX_IN_WINDOW)}
      returning id`);
    return added.length > 0;
  }

  async unused(
    column: "id" | "token_hash",
    value: string,
    nowMs: number,
  ): Promise<Link | undefined> {
    return (await this.#db.all(sql<Link>`select ${COLUMNS} from keelson_account_links
      where ${sql.id(column)} = ${value} and used_at_ms is null and expires_at_ms > ${nowMs}`))[0];
  }

  async setToken({ id, account, version }: Link, tokenHash: string): Promise<void> {
    await this.#db.exec(sql`update keelson_account_links set token_hash = ${tokenHash},
      account_id = ${account}, password_version = ${version} where id = ${id}`);
  }

  /** Of several requests with one link, only one is told true. */
  async spend({ id }: Link, nowMs: number): Promise<boolean> {
    const spent = await this.#db.all(sql`update keelson_account_links
      set used_at_ms = ${nowMs}, password_hash = null
      where id = ${id} and used_at_ms is null returning id`);
    return spent.length > 0;
  }
}
