import { type Clock, Random, type Resource, type Timer } from "../../core/mod.ts";
import {
  type AnyMiddleware,
  anyMiddleware,
  checkBoolean,
  checkFunction,
  checkOptions,
  mustBe,
  waitUntil,
} from "../../internal/mod.ts";
import { timeout } from "../../resilience/mod.ts";
import { type Guard, judgeOf } from "../guard.ts";
import { checkList } from "../lists.ts";
import { Copies } from "./copies.ts";
import { Feed } from "./feed.ts";
import { type GuardFeedsOptions, LIMITS, settleFeed } from "./options.ts";
import type { FeedRefreshOptions, FeedStatus } from "./types.ts";

const STORE_TIMEOUT_MS = 5000;
const POLL_MS = 10;

/**
 * Keeps named lists in a guard fresh.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { Guard } from "@keelson/kit/ipguard";
 * import { GuardFeeds } from "@keelson/kit/ipguard/feeds";
 *
 * const guard = new Guard();
 * await using feeds = new GuardFeeds(guard, {
 *   feeds: { scanners: { action: "block", url: "https://lists.example/scanners.txt" } },
 *   fetch: () => Promise.resolve(new Response("192.0.2.0/24")),
 * });
 * await feeds.start();
 * assert.equal(guard.check("192.0.2.7").list, "scanners");
 * ```
 */
export class GuardFeeds implements Resource, AsyncDisposable {
  readonly #clock: Clock;
  readonly #feeds: Feed[];
  /** Those that have had their first try. */
  readonly #tried = new Set<Feed>();
  /** Until when a request is at work on a feed. Workers can drop one without a word. */
  readonly #busyUntilMs = new Map<Feed, number>();
  readonly #timers = new Map<Feed, Timer>();
  readonly #running = new Set<Promise<void>>();
  #started: { stopping: AbortController; loaded: Promise<unknown> } | undefined;

  /** Checks the options and adds the feeds to `guard`, still empty. Nothing is read yet. */
  constructor(guard: Guard, options: GuardFeedsOptions) {
    const known = ["feeds", "store", "protect", "fetch", "random", ...LIMITS] as const;
    const { feeds, store, protect, random = new Random() } = checkOptions(
      "GuardFeeds",
      options,
      known,
    );
    const judge = judgeOf(guard);
    const clock = this.#clock = judge.jail.reporter.clock;
    if (typeof feeds !== "object" || feeds === null || Array.isArray(feeds)) {
      throw new TypeError(mustBe("feeds", "an object of names and feeds", feeds));
    }
    if (store !== undefined) checkFunction("store.scope", store?.scope);
    const fetch = checkFunction(
      "fetch",
      options.fetch ?? ((url, init) => globalThis.fetch(url, init)),
    );
    const around = {
      judge,
      copies: store && new Copies(store, timeout(STORE_TIMEOUT_MS, { clock })),
      protect: protect === undefined ? [] : [checkList("protect", protect)],
      fetch,
      random,
    };
    this.#feeds = Object.entries(feeds).map(([name, feed]) =>
      new Feed(settleFeed(name, feed, options), around)
    );
    const taken = Object.values(judge.feeds).flat().find(({ name }) => Object.hasOwn(feeds, name));
    if (taken) throw new TypeError(`The guard already has a feed named ${taken.name}`);
    for (const feed of this.#feeds) judge.feeds[feed.settings.action].push(feed);
  }

  /** Whether every feed has a copy in use. */
  get ready(): boolean {
    return this.#feeds.every(({ set }) => set !== undefined);
  }

  /** How each feed stands. */
  status(): FeedStatus[] {
    return this.#feeds.map((feed) => feed.status());
  }

  /**
   * Takes the stored copies, waits for the lists that have none, and from then on keeps them fresh.
   * A source that is down only warns.
   */
  async start(): Promise<void> {
    if (!this.#started) {
      const stopping = new AbortController();
      const { signal } = stopping;
      const loading = this.#feeds.map((feed) => this.#follow(feed, feed.load(signal), signal));
      this.#started = { stopping, loaded: Promise.all(loading) };
    }
    await this.#started.loaded;
  }

  /** Stops looking for new lists, and ends the downloads under way. The copies stay in use. */
  async stop(): Promise<void> {
    this.#started?.stopping.abort();
    this.#started = undefined;
    for (const timer of this.#timers.values()) timer.cancel();
    await Promise.all(this.#running);
  }

  /** Stops it. */
  [Symbol.asyncDispose](): Promise<void> {
    return this.stop();
  }

  /** Looks for new lists now, as from a cron trigger, and says how each feed then stands. */
  async refresh(options: FeedRefreshOptions = {}): Promise<FeedStatus[]> {
    const force = checkBoolean("force", checkOptions("refresh", options, ["force"]).force ?? false);
    await Promise.all(this.#feeds.map((feed) => feed.update({ now: true, force })));
    return this.status();
  }

  /**
   * Keeps the lists fresh from within requests, in place of {@linkcode GuardFeeds.start}, where
   * nothing runs between them: on Workers and Lambda. Put it before `ipguard`.
   */
  middleware(): AnyMiddleware {
    return anyMiddleware(async (c, next) => {
      if (this.#started) return await next();
      if (this.#tried.size < this.#feeds.length) {
        const loaded = Promise.all(this.#feeds.map((feed) => this.#untilTried(feed)));
        // The work must outlive a client that hangs up, as other requests wait for it too.
        waitUntil(c, loaded);
        await loaded;
      }
      await next();
      const nowMs = this.#clock.now();
      const due = this.#feeds.filter((feed) => feed.dueAtMs <= nowMs && !this.#isBusy(feed));
      if (due.length === 0) return;
      await waitUntil(c, Promise.all(due.map((feed) => this.#claim(feed, () => feed.update({})))));
    });
  }

  /** Waits for `work`, and then sets the timer for the feed's next update. */
  async #follow(feed: Feed, work: Promise<void>, signal: AbortSignal): Promise<void> {
    this.#running.add(work);
    await work.finally(() => this.#running.delete(work));
    if (signal.aborted) return;
    const update = (): unknown => this.#follow(feed, feed.update({ signal }), signal);
    const waitMs = Math.max(feed.dueAtMs - this.#clock.now(), 0);
    this.#timers.set(feed, this.#clock.after(waitMs, update, { background: true }));
  }

  /** Polls, since on Workers what follows another request's promise runs in that request. */
  async #untilTried(feed: Feed): Promise<void> {
    while (!this.#tried.has(feed)) {
      if (this.#isBusy(feed)) await this.#clock.sleep(POLL_MS);
      else await this.#claim(feed, () => feed.load());
    }
  }

  #isBusy(feed: Feed): boolean {
    return this.#clock.monotonic() < (this.#busyUntilMs.get(feed) ?? -Infinity);
  }

  async #claim(feed: Feed, work: () => Promise<void>): Promise<void> {
    const leaseMs = feed.settings.timeoutMs + 2 * STORE_TIMEOUT_MS;
    this.#busyUntilMs.set(feed, this.#clock.monotonic() + leaseMs);
    await work();
    this.#busyUntilMs.delete(feed);
    this.#tried.add(feed);
  }
}
