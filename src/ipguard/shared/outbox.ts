import type { IpAddress } from "../../cidr/mod.ts";
import type { Sentence } from "../bans.ts";
import type { JailFollower } from "../jail.ts";
import type { Reporter } from "../reporter.ts";
import { nameOf } from "../subnet.ts";
import type { ConnectionDetails } from "../types.ts";
import { type Failure, type Forgiveness, forgives } from "./records.ts";

/** One client's failures that the store has not heard of. */
export interface UnsentFailures {
  client: IpAddress;
  failures: Failure[];
  details?: ConnectionDetails;
}

/** What has happened here and waits to be written to the store, by client. */
export class Outbox implements JailFollower {
  readonly bans: Map<string, { sentence: Sentence; ordered: boolean }> = new Map();
  readonly failures: Map<string, UnsentFailures> = new Map();
  readonly forgiven: Map<string, Forgiveness> = new Map();
  /** Set while the store may lack bans that are not queued either. */
  incomplete = true;
  readonly #reporter: Reporter;
  readonly #maxPending: number;
  readonly #onAdded: () => void;

  constructor(reporter: Reporter, maxPending: number, onAdded: () => void) {
    this.#reporter = reporter;
    this.#maxPending = maxPending;
    this.#onAdded = onAdded;
  }

  get size(): number {
    return this.bans.size + this.failures.size + this.forgiven.size;
  }

  failed(client: IpAddress, atMs: number, details?: ConnectionDetails, tag = 0): void {
    if (this.#reporter.settings.dryRun) return;
    const name = nameOf(client, this.#reporter.ipv6Subnet);
    const failures = this.failures.get(name)?.failures ?? [];
    if (failures.length === 0 && this.failures.size >= this.#maxPending) return this.#warn();
    failures.push({ atMs, tag });
    if (failures.length > this.#reporter.settings.maxRetry) failures.shift();
    this.failures.set(name, { client, failures, details });
    this.#onAdded();
  }

  forgave(client: IpAddress, atMs: number, tag?: number): void {
    if (this.#reporter.settings.dryRun) return;
    const forgiveness = { client: nameOf(client, this.#reporter.ipv6Subnet), atMs, tag };
    const unsent = this.failures.get(forgiveness.client);
    if (unsent) unsent.failures = unsent.failures.filter((one) => !forgives(forgiveness, one));
    if (unsent?.failures.length === 0) this.failures.delete(forgiveness.client);
    if (this.forgiven.size >= this.#maxPending) return this.#warn();
    this.forgiven.set(`${forgiveness.client} ${tag ?? "all"}`, forgiveness);
    this.#onAdded();
  }

  sentenced(client: IpAddress, sentence: Sentence, ordered: boolean): void {
    // Other instances would enforce what a dry run only pretends.
    if (this.#reporter.settings.dryRun && sentence.failures > 0) return;
    const name = nameOf(client, this.#reporter.ipv6Subnet);
    const queued = this.bans.get(name);
    this.failures.delete(name);
    // A ban that finds no room is sent later from the guard's own table. A pardon leaves no trace.
    const room = sentence.banCount === 0 ? 2 * this.#maxPending : this.#maxPending;
    if (!queued && this.bans.size >= room) {
      this.incomplete = true;
      return this.#warn();
    }
    this.bans.set(name, { sentence, ordered: ordered || queued?.ordered === true });
    this.#onAdded();
  }

  #warn(): void {
    const message = "maxPending is reached, so some failures and bans hold only on this instance";
    this.#reporter.warn({ code: "STORE_BEHIND", message });
  }
}
