import type { HttpTarget } from "../../src/load/mod.ts";
import { socketScenario } from "../../src/load/socket/mod.ts";

export const CONNECTIONS = 32;

/** Sends as fast as the replies come, and counts them. Any other status is an error. */
export async function closedLoop(target: HttpTarget, status: number, ms: number): Promise<number> {
  await using send = socketScenario(target);
  const context = { signal: new AbortController().signal };
  let [replies, running] = [0, true];
  setTimeout(() => running = false, ms);
  await Promise.all(Array.from({ length: CONNECTIONS }, async () => {
    for (; running; replies++) {
      const got = await send(context);
      if (got !== status) throw new Error(`${target.url} answered ${got}`);
    }
  }));
  return replies;
}
