import process from "node:process";
import { messageOf } from "../core/mod.ts";
import { checkFunction } from "../internal/mod.ts";

const SIGNALS = ["SIGINT", "SIGTERM"] as const;

/**
 * On SIGINT or SIGTERM, stops a server or a container and then ends the process: with status 0, or
 * with 1 if the stop fails or a second signal comes first. Returns a function that undoes this.
 */
export function stopOnSignal(resource: { stop(): unknown }): () => void {
  checkFunction("resource.stop", resource?.stop);
  let stopping = false;
  async function stop(): Promise<void> {
    if (stopping) process.exit(1);
    stopping = true;
    try {
      await resource.stop();
    } catch (error) {
      console.error(messageOf(error));
      process.exit(1);
    }
    process.exit(0);
  }
  for (const signal of SIGNALS) process.on(signal, stop);
  return () => SIGNALS.forEach((signal) => process.off(signal, stop));
}
