import type { Patch } from "../../internal/mod.ts";
import { owner, type StandIn, standIn } from "./owner.ts";

interface Instant {
  toZonedDateTimeISO(zone: unknown): Record<string, () => unknown>;
}

interface Temporal {
  Now: { timeZoneId(): string };
  Instant: { fromEpochMilliseconds(ms: number): Instant };
}

function patchTemporal(patch: Patch, { Now, Instant }: Temporal): void {
  const zoned = (convert?: string): StandIn => ({ scene }, [zone = Now.timeZoneId()]) => {
    const time = Instant.fromEpochMilliseconds(scene.clock.now()).toZonedDateTimeISO(zone);
    return convert ? time[convert]() : time;
  };
  standIn(patch, Now, {
    instant: ({ scene }) => Instant.fromEpochMilliseconds(scene.clock.now()),
    zonedDateTimeISO: zoned(),
    plainDateTimeISO: zoned("toPlainDateTime"),
    plainDateISO: zoned("toPlainDate"),
    plainTimeISO: zoned("toPlainTime"),
  });
}

export function patchTime(patch: Patch): void {
  // A proxy shares the prototype, so dates from before and after the run are instances too.
  const RunDate = new Proxy(Date, {
    apply: (Real) => new Real(Real.now()).toString(),
    construct: (Real, args, target) =>
      Reflect.construct(Real, args.length === 0 && owner() ? [Real.now()] : args, target),
  });
  standIn(patch, Date, { now: ({ scene }) => scene.clock.now() });
  patch(Date.prototype, "constructor", () => RunDate);
  patch(globalThis, "Date", () => RunDate);
  standIn(patch, performance, { now: ({ scene }) => scene.clock.monotonic() });
  const { Temporal } = globalThis as unknown as { Temporal?: Temporal };
  if (Temporal) patchTemporal(patch, Temporal);
}
