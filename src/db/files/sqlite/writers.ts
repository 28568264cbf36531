import { systemClock } from "../../../core/mod.ts";
import { Mutex } from "../../waiting.ts";

const LONGEST_RUN_MS = 100;
const PAUSE_MS = 4;

/**
 * The line of this process's writers to a file. Other processes can only poll for the lock, and
 * would never find it free if it passed from hand to hand here, so a long run ends in a pause.
 */
export class FileWriters extends Mutex {
  #runSinceMs = 0;
  #freedAtMs = -Infinity;

  override async take(): Promise<() => void> {
    const done = await super.take();
    const nowMs = systemClock.monotonic();
    if (nowMs - this.#freedAtMs >= PAUSE_MS) this.#runSinceMs = nowMs;
    else if (nowMs - this.#runSinceMs >= LONGEST_RUN_MS) {
      await systemClock.sleep(PAUSE_MS);
      this.#runSinceMs = systemClock.monotonic();
    }
    return () => {
      this.#freedAtMs = systemClock.monotonic();
      done();
    };
  }
}
