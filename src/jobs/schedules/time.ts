import type { Settings } from "../settings.ts";

/** How far a cron trigger's clock is believed, where it is ahead of the database's. */
const TRIGGER_LEAD_MS = 5000;

/** The time that schedules go by: the database server's, so that all instances agree. */
export class StoreTime {
  readonly #settings: Settings;
  /** The server's time less the monotonic clock's. */
  #offsetMs: number | undefined;

  constructor(settings: Settings) {
    this.#settings = settings;
  }

  /** Behind the server by the time that its answer took, so a tick is never early. */
  now(): number {
    const { clock } = this.#settings;
    return this.#offsetMs === undefined
      ? clock.now()
      : Math.floor(clock.monotonic() + this.#offsetMs);
  }

  /** A trigger that beats the database to its tick by a moment would otherwise miss it. */
  ofTrigger(): number {
    const [storeMs, ownMs] = [this.now(), this.#settings.clock.now()];
    return ownMs > storeMs && ownMs <= storeMs + TRIGGER_LEAD_MS ? ownMs : storeMs;
  }

  async sync(): Promise<void> {
    const { backend, clock } = this.#settings;
    const serverMs = await backend.serverTime();
    if (serverMs !== undefined) this.#offsetMs = serverMs - clock.monotonic();
  }
}
