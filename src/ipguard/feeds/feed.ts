import { type CidrSet, listToSet, parseList, setDifference } from "../../cidr/mod.ts";
import { hasCode, KeelsonError, messageOf, type Random } from "../../core/mod.ts";
import { timeout } from "../../resilience/mod.ts";
import { counter, upDownCounter } from "../../telemetry/mod.ts";
import type { Judge, NamedList } from "../judge.ts";
import { localAddresses } from "../lists.ts";
import type { GuardWarning } from "../types.ts";
import type { Copies, Label, StoredLabel } from "./copies.ts";
import { type Download, download, FeedFailure } from "./download.ts";
import { digestOf, type FeedSettings, type GuardFeedsOptions } from "./options.ts";
import type { FeedStatus } from "./types.ts";
import { faultOfCover, faultOfList, faultOfSize, type Measure, measure } from "./vetting.ts";

/** What the feeds of one guard share. */
export interface Surroundings {
  judge: Judge;
  copies: Copies | undefined;
  protect: CidrSet[];
  fetch: NonNullable<GuardFeedsOptions["fetch"]>;
  random: Random;
}

/** A list in use. */
interface Copy {
  label: Label;
  /** As it was published, and as it is applied. */
  whole: CidrSet;
  applied: CidrSet;
  size: Measure;
}

const FIRST_RETRY_MS = 60_000;
const MAX_RETRY_AFTER_MS = 86_400_000;
const JITTER = 0.1;

const checks = counter("keelson.ipguard.feed.checks", { description: "Looks for a new list" });
const entries = upDownCounter("keelson.ipguard.feed.entries", { description: "Entries in use" });

function refusal(fault: string): KeelsonError {
  return new KeelsonError("FEED_REFUSED", fault);
}

/** One list, and when it is next due. Nothing here rejects: trouble is a warning. */
export class Feed implements NamedList {
  readonly settings: FeedSettings;
  readonly #around: Surroundings;
  #copy: Copy | undefined;
  /** How many of the guard's middlewares had declared their proxies when the copy was vetted. */
  #vettedFinders = 0;
  #failures = 0;
  #error: FeedStatus["error"];
  #exportedEntries = 0;
  /** The digest of a stored copy whose parts could not be read. */
  #damaged: string | undefined;
  /** Updates are numbered, so that a slow one cannot undo a later. */
  #begun = 0;
  #ended = 0;
  dueAtMs = -Infinity;

  constructor(settings: FeedSettings, around: Surroundings) {
    this.settings = settings;
    this.#around = around;
  }

  get name(): string {
    return this.settings.name;
  }

  /** The addresses in use. A proxy may be declared after they were loaded, so that is looked for. */
  get set(): CidrSet | undefined {
    if (this.#copy && this.#vettedFinders !== this.#around.judge.finders.length) {
      const fault = this.#faultOfCover(this.#copy.applied);
      if (fault) {
        this.#use(undefined);
        this.#fail(refusal(fault));
      }
      this.#vettedFinders = this.#around.judge.finders.length;
    }
    return this.#copy?.applied;
  }

  status(): FeedStatus {
    const { entries = 0, updatedAtMs, checkedAtMs } = this.set && this.#copy?.label || {};
    const { name, action } = this.settings;
    return { name, action, entries, updatedAtMs, checkedAtMs, error: this.#error };
  }

  /** Takes the stored copy, or downloads the list if there is none. */
  async load(signal?: AbortSignal): Promise<void> {
    await this.#restore();
    if (!this.#copy) await this.update({ signal });
  }

  /** Looks for a new list, unless another instance has just done so and it is not wanted `now`. */
  async update(
    { now = false, force = false, signal }: {
      now?: boolean;
      force?: boolean;
      signal?: AbortSignal;
    },
  ): Promise<void> {
    const { clock } = this.#around.judge.jail.reporter;
    const turn = ++this.#begun;
    const stored = await this.#restore();
    const ageMs = clock.now() - (this.#copy?.label.checkedAtMs ?? -Infinity);
    if (!now && ageMs >= 0 && ageMs < this.settings.intervalMs) return this.#planNext();
    try {
      const fetched = await timeout(this.settings.timeoutMs, { clock }).run(
        (limit) =>
          download(this.settings, this.#copy?.label ?? {}, this.#around.fetch, limit.signal),
        { signal },
      );
      if (turn < this.#ended) return;
      this.#ended = turn;
      this.#accept(fetched, force);
    } catch (error) {
      if (!signal?.aborted && turn >= this.#ended) this.#fail(error);
      return;
    }
    if (stored === null) return;
    const { label, whole } = this.#copy!;
    await this.#around.copies?.save(this.name, label, whole, stored, this.#damaged !== label.digest)
      .then(() => this.#damaged = undefined, (error) => this.#warnOfStore(error));
  }

  #accept(fetched: Download | undefined, force: boolean): void {
    const last = this.#copy;
    if (fetched) this.#use(this.#vetted(fetched, force));
    const { label } = this.#copy!;
    const { clock, settings: { logger } } = this.#around.judge.jail.reporter;
    label.checkedAtMs = clock.now();
    const isNew = label.digest !== last?.label.digest;
    if (isNew) logger.info("feed updated", { feed: this.name, entries: label.entries });
    else label.updatedAtMs = last.label.updatedAtMs;
    checks.add(1, { feed: this.name, outcome: isNew ? "updated" : "unchanged" });
    this.#planNext();
  }

  #vetted({ bytes, validators }: Download, force: boolean): Copy {
    const { maxBytes, maxChange, origin } = this.settings;
    let list;
    try {
      list = parseList(bytes, { maxBytes });
    } catch {
      throw refusal(`it unpacks to more than maxBytes (${maxBytes})`);
    }
    const unfit = faultOfList(list, this.settings);
    if (unfit) throw refusal(unfit);
    const whole = listToSet(list);
    const nowMs = this.#around.judge.jail.reporter.clock.now();
    const times = { updatedAtMs: nowMs, checkedAtMs: nowMs };
    const label = {
      ...validators,
      ...times,
      origin,
      digest: digestOf(whole.toBytes()),
      entries: list.entries.length,
    };
    const copy = this.#copyOf(label, whole);
    const fault = this.#faultOfCover(copy.applied) ??
      faultOfSize(copy.size, this.#copy?.size, force ? Infinity : maxChange);
    if (fault) throw refusal(fault);
    const [first] = list.problems;
    if (first && label.digest !== this.#copy?.label.digest) {
      this.#warn(
        "FEED_PROBLEMS",
        `is in use, with ${list.problems.length} problem(s). Line ${first.line}: ${first.message}`,
      );
    }
    return copy;
  }

  #copyOf(label: Label, whole: CidrSet): Copy {
    const { action, blockPrivate } = this.settings;
    const applied = action === "allow" || blockPrivate
      ? whole
      : setDifference(whole, localAddresses());
    return { label, whole, applied, size: measure(applied, label.entries) };
  }

  #faultOfCover(set: CidrSet): string | undefined {
    const { judge, protect } = this.#around;
    if (this.settings.action === "allow") return undefined;
    return faultOfCover(set, [
      ...protect,
      ...judge.finders.flatMap(({ trusted }) => trusted ?? []),
    ]);
  }

  /** Takes the stored copy if it was checked later than ours. Gives `null` if the store failed. */
  async #restore(): Promise<StoredLabel | undefined | null> {
    const { copies } = this.#around;
    try {
      const stored = await copies?.label(this.name);
      const isNews = (): boolean =>
        stored!.checkedAtMs > (this.#copy?.label.checkedAtMs ?? -Infinity);
      if (stored?.origin !== this.settings.origin || !isNews()) return stored;
      const whole = stored.digest === this.#copy?.label.digest
        ? this.#copy.whole
        : await copies!.set(this.name, stored);
      if (!whole) this.#damaged = stored.digest;
      const copy = whole && this.#copyOf({ ...stored }, whole);
      if (copy && isNews() && !this.#faultOfCover(copy.applied)) {
        this.#use(copy);
        this.#planNext();
      }
      return stored;
    } catch (error) {
      this.#warnOfStore(error);
      return null;
    }
  }

  #use(copy: Copy | undefined): void {
    this.#copy = copy;
    this.#vettedFinders = this.#around.judge.finders.length;
  }

  #planNext(): void {
    const { judge, random } = this.#around;
    const sinceMs = Math.min(this.#copy!.label.checkedAtMs, judge.jail.reporter.clock.now());
    this.dueAtMs = sinceMs + this.settings.intervalMs * (1 + JITTER * random.float());
    [this.#failures, this.#error] = [0, undefined];
    this.#exportEntries();
  }

  #fail(error: unknown): void {
    const { judge, random } = this.#around;
    const isRefused = hasCode(error, "FEED_REFUSED");
    const code = isRefused ? "FEED_REFUSED" : "FEED_FAILED";
    const backoffMs = Math.min(FIRST_RETRY_MS * 2 ** this.#failures++, this.settings.intervalMs);
    const askedMs = error instanceof FeedFailure
      ? Math.min(error.retryAfterMs, MAX_RETRY_AFTER_MS)
      : 0;
    this.dueAtMs = judge.jail.reporter.clock.now() +
      Math.max(backoffMs, askedMs) * (1 + JITTER * random.float());
    this.#error = { code, message: messageOf(error) };
    checks.add(1, { feed: this.name, outcome: isRefused ? "refused" : "failed" });
    this.#exportEntries();
    const state = this.#copy ? "its last good copy stays in use" : "it has no copy in use";
    this.#warn(
      code,
      `${isRefused ? "was refused" : "could not be read"}, and ${state}: ${messageOf(error)}`,
    );
  }

  #exportEntries(): void {
    if (!entries.enabled) return;
    const count = this.#copy?.label.entries ?? 0;
    entries.add(count - this.#exportedEntries, { feed: this.name });
    this.#exportedEntries = count;
  }

  #warnOfStore(error: unknown): void {
    const code = hasCode(error, "STORE_UNREADABLE") ? "STORE_UNREADABLE" : "STORE_FAILED";
    this.#warn(code, `cannot use its stored copy: ${messageOf(error)}`);
  }

  #warn(code: GuardWarning["code"], text: string): void {
    const message = `The feed ${this.name} ${text}`;
    this.#around.judge.jail.reporter.warn({ code, message }, undefined, `${code} ${this.name}`);
  }
}
