// Links by mail. A request does the same work for any address; only the job looks the address up,
// and only the job sees the token, so neither a reply, its time nor the queue's table tells anything.
import { type Clock, hasCode, messageOf } from "../../../core/mod.ts";
import { encodeHex, secureBytes, secureUuid } from "../../../internal/mod.ts";
import type { JobHandlers, JobQueue } from "../../../jobs/mod.ts";
import type { Mailer } from "../../../mail/mod.ts";
import { FatalError } from "../../../resilience/mod.ts";
import { emailKey } from "../model.ts";
import type { Stored } from "../repository.ts";
import type { AccountService } from "../service.ts";
import { filled, type Wording } from "../wording.ts";
import type { Link, LinkRepository, Purpose } from "./repository.ts";

export interface LinkParts {
  repository: LinkRepository;
  accounts: AccountService;
  mailer: Pick<Mailer, "deliver" | "retry">;
  /** The site's address, with no slash at its end. */
  url: string;
  lifetimesMs: Record<Purpose, number>;
  wording: Wording;
  clock: Clock;
}

const JOB = "account.mail";
const BLANK = { account: null, version: null, name: null, hash: null, next: null };

async function digestOf(token: string): Promise<string> {
  const digest = await crypto.subtle.digest("SHA-256", new TextEncoder().encode(token));
  return encodeHex(new Uint8Array(digest));
}

export class LinkService {
  readonly jobs: JobHandlers;
  queue: Pick<JobQueue, "enqueue"> | undefined;
  readonly #parts: LinkParts;

  constructor(parts: LinkParts) {
    this.#parts = parts;
    const run = (payload: unknown): Promise<void> => this.#mail((payload as { id: string }).id);
    this.jobs = { [JOB]: { retry: parts.mailer.retry, run } };
  }

  /** Has a link mailed, and gives its id. */
  async ask(request: Pick<Link, "purpose" | "email"> & Partial<Link>): Promise<string> {
    if (!this.queue) throw new TypeError("Add the accounts to an App, or call their useQueue()");
    const { repository, lifetimesMs } = this.#parts;
    const link = { ...BLANK, ...request, id: secureUuid() };
    const expiresAtMs = this.#now() + Math.ceil(lifetimesMs[link.purpose]);
    if (await repository.add(link, this.#now(), expiresAtMs)) {
      await this.queue.enqueue(JOB, { id: link.id });
    }
    return link.id;
  }

  /** The link of this token, if it still works. Looking does not spend it: mail scanners look. */
  async find(token: string, purposes: Purpose[]): Promise<Link | undefined> {
    const { repository, accounts } = this.#parts;
    const link = await repository.unused("token_hash", await digestOf(token), this.#now());
    if (!link || !purposes.includes(link.purpose)) return undefined;
    if (link.purpose !== "reset" && await accounts.findByEmail(link.email)) return undefined;
    if (link.purpose === "register") return link;
    const stored = await accounts.find(link.account!);
    const moved = link.purpose === "reset" && emailKey(stored?.account.email ?? "") !== link.email;
    return stored?.passwordVersion === link.version && !moved ? link : undefined;
  }

  /** Does what the link is for, unless another request has. A reset needs the new `password`. */
  async follow(link: Link, password?: string): Promise<Stored | undefined> {
    const { repository, accounts } = this.#parts;
    const passwordHash = password === undefined ? undefined : await accounts.hash(password);
    if (!await repository.spend(link, this.#now())) return undefined;
    const proven = { email: link.email, confirmedAtMs: this.#now() };
    try {
      return link.purpose === "register"
        ? await accounts.insert({ ...proven, name: link.name!, passwordHash: link.hash! })
        : await accounts.change(link.account!, { ...proven, passwordHash }, link.version!);
    } catch (error) {
      if (hasCode(error, "NOT_FOUND") || hasCode(error, "CONFLICT")) return undefined;
      throw error;
    }
  }

  async #mail(id: string): Promise<void> {
    const { repository, accounts } = this.#parts;
    const link = await repository.unused("id", id, this.#now());
    if (!link) return;
    const known = await accounts.findByEmail(link.email);
    if (link.purpose === "reset") {
      if (!known || known.account.disabledAtMs !== undefined) return;
      Object.assign(link, { account: known.account.id, version: known.passwordVersion });
    } else if (known) return await this.#send(link.email, "known", "forgot");

    const token = encodeHex(secureBytes(32));
    await repository.setToken(link, await digestOf(token));
    const kind = link.purpose === "reset" ? "reset" : "confirm";
    await this.#send(link.email, kind, `${kind}?token=${token}`);
  }

  async #send(to: string, kind: "confirm" | "reset" | "known", page: string): Promise<void> {
    const { mailer, wording, url } = this.#parts;
    // No name: anyone can type one, and so put words of theirs in our mail to a stranger.
    const values = { email: to, site: new URL(url).host, link: `${url}/account/${page}` };
    const subject = filled(wording[`${kind}Subject`], values);
    await mailer.deliver({ to, subject, text: filled(wording[`${kind}Mail`], values) })
      .catch((cause) => {
        throw hasCode(cause, "MAIL_REFUSED") ? new FatalError(messageOf(cause), { cause }) : cause;
      });
  }

  #now(): number {
    return Math.floor(this.#parts.clock.now());
  }
}
