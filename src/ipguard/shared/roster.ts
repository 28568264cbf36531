// Who has a ban on record, for a store that could list them only by scanning all of its keys.
//   roster:<0-63>  some of the clients, each with the time at which it was last entered
//   roster         how far the changes of release 0.1, which keeps no roster, have been entered
import { type Clock, messageOf } from "../../core/mod.ts";
import { checkNumber } from "../../internal/mod.ts";
import { isUnreadable, KEEP, type Keeper, open } from "./keeper.ts";
import type { Changes, Records } from "./records.ts";

type Page = Map<string, number>;
type Mark = Pick<Changes, "epochMs" | "count">;

const PAGES = 64;
const PAGE_KEYS = Array.from({ length: PAGES }, (_, page) => `roster:${page}`);
/** A client is entered before its ban is written, so a new entry with no ban is not yet stale. */
const STALE_AFTER_MS = 3_600_000;
const SCAN_AGAIN_MS = 600_000;

function pageOf(client: string): string {
  let hash = 0;
  for (const char of client) hash = (hash * 31 + char.charCodeAt(0)) % 65_521;
  return PAGE_KEYS[hash % PAGES];
}

function readPage({ clients }: { clients: Record<string, number> }): Page {
  return new Map(Object.entries(clients).map(([name, atMs]) => [name, checkNumber(name, atMs)]));
}

function readMark({ epochMs, count }: Mark): Mark {
  return { epochMs: checkNumber("epochMs", epochMs), count: checkNumber("count", count) };
}

/** Finds every ban in a few reads, however many other keys the store has. */
export class BanRoster {
  /** Set when a scan has found bans that the last reading lacked. */
  grew = false;
  readonly #keeper: Keeper;
  readonly #records: Records;
  readonly #clock: Clock;
  #mark: Mark | undefined;
  #scanAtMs = -Infinity;

  constructor(keeper: Keeper, records: Records, clock: Clock) {
    this.#keeper = keeper;
    this.#records = records;
    this.#clock = clock;
  }

  enter(clients: string[]): Promise<void> {
    return this.#edit(clients, (page, client) => page.set(client, this.#clock.now()));
  }

  /** Calls `take` with each ban, and strikes off the clients whose records have expired. */
  async eachBan(take: (client: string, stored: unknown) => void): Promise<void> {
    const entered: Page = new Map();
    await this.#keeper.getEach(PAGE_KEYS, (key, stored) => {
      try {
        if (stored !== undefined) {
          open(key, stored, readPage).forEach((at, n) => entered.set(n, at));
        }
      } catch (cause) {
        this.#keeper.skip(cause);
      }
    });
    const gone: string[] = [];
    const isStale = (atMs = Infinity): boolean => atMs < this.#clock.now() - STALE_AFTER_MS;
    await this.#records.bans(entered.keys(), (client, stored) => {
      if (stored !== undefined) take(client, stored);
      else if (isStale(entered.get(client))) gone.push(client);
    });
    await this.#edit(gone, (page, client) => isStale(page.get(client)) && page.delete(client));
  }

  /** Enters what instances of release 0.1 have written, from the list of changes if it has that. */
  async catchUp({ epochMs, count, recent, rosteredAfter }: Changes): Promise<void> {
    if (rosteredAfter === 0) return;
    const target = { epochMs, count: Math.min(rosteredAfter ?? count, count) };
    const done = (): number => this.#mark?.epochMs === epochMs ? this.#mark.count : -1;
    if (done() < target.count) this.#mark = await this.#keeper.get("roster", readMark);
    if (done() >= target.count) return;
    const first = count - recent.length;
    const known = recent.slice(Math.max(done() - first, 0), Math.max(target.count - first, 0));
    const isScanning = this.#clock.monotonic() < this.#scanAtMs + SCAN_AGAIN_MS;
    if (done() >= first) return await this.enter(known).then(() => this.#setMark(target));
    if (isScanning) return;
    await this.enter(known);
    this.#scanAtMs = this.#clock.monotonic();
    const scan = this.#scan(target).catch((cause) => {
      const message = `Bans stored by release 0.1 could not be listed: ${messageOf(cause)}`;
      this.#keeper.skip(new Error(message, { cause }));
    });
    // A long scan goes on beside the rounds.
    await this.#keeper.limit.run(() => scan).catch(() => {});
  }

  async #scan(target: Mark): Promise<void> {
    const clients: string[] = [];
    await this.#records.eachBan((client) => clients.push(client), true);
    await this.enter(clients);
    await this.#setMark(target);
    this.grew = true;
    this.#scanAtMs = -Infinity;
  }

  async #setMark(mark: Mark): Promise<void> {
    await this.#keeper.update("roster", readMark, (stored) => {
      if (stored?.epochMs === mark.epochMs && stored.count >= mark.count) throw KEEP;
      return mark;
    });
    this.#mark = mark;
  }

  async #edit(clients: string[], edit: (page: Page, client: string) => unknown): Promise<void> {
    await Promise.all(
      Array.from(
        Map.groupBy(clients, pageOf),
        ([key, some]) =>
          this.#keeper.update(key, readPage, (page = new Map()) => {
            for (const client of some) {
              edit(page, client);
            }
            return page.size === 0 ? undefined : { clients: Object.fromEntries(page) };
          }).catch((cause) =>
            isUnreadable(cause) ? this.#keeper.skip(cause) : Promise.reject(cause)
          ),
      ),
    );
  }
}
