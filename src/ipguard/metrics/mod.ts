/**
 * OpenTelemetry metrics for a guard's verdicts and bans.
 *
 * @module
 */
import { counter, upDownCounter } from "../../telemetry/mod.ts";
import { type Guard, jailOf } from "../guard.ts";

const verdicts = counter("keelson.ipguard.verdicts", { description: "Addresses judged" });
const bans = counter("keelson.ipguard.bans", { description: "Bans begun" });
const unbans = counter("keelson.ipguard.unbans", { description: "Bans ended" });
const active = upDownCounter("keelson.ipguard.active_bans", { description: "Running bans" });

/**
 * Exports the guard's verdicts and bans from now on, once an SDK is installed. No metric holds an
 * address. Calling it again changes nothing.
 */
export function measureGuard(guard: Guard): void {
  const jail = jailOf(guard);
  let exported = 0;
  // Bans also come from a snapshot and from other instances, with no event.
  const catchUp = (): void => {
    const { size } = jail.bans.running;
    if (size === exported || !active.enabled) return;
    active.add(size - exported);
    exported = size;
  };
  jail.reporter.observer ??= {
    judged({ blocked, reason, list }): void {
      if (!verdicts.enabled) return;
      const outcome = blocked ? "blocked" : reason ? "dry_run" : "allowed";
      verdicts.add(1, { outcome, ...reason && { reason }, ...list && { list } });
      jail.sweep();
      catchUp();
    },
    banned({ failures, expiresAtMs }): void {
      bans.add(1, { kind: failures > 0 ? "auto" : "manual", permanent: expiresAtMs === Infinity });
      catchUp();
    },
    unbanned(reason): void {
      unbans.add(1, { reason });
      catchUp();
    },
  };
}
