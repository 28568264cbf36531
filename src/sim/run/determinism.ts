import { KeelsonError } from "../../core/mod.ts";
import { summarize } from "../timeline/text.ts";
import type { TimelineEvent } from "../timeline/timeline.ts";
import { differenceOf } from "./snapshot.ts";
import type { Trace } from "./trace.ts";
import { LIKELY_CAUSES } from "./violation.ts";

const FIELDS = ["text", "lane", "sent", "headers", "result", "fault", "atMs", "endMs"] as const;

function atStep({ history }: Trace, step: number | undefined): string {
  const operation = history.find((taken) => taken.step === step)?.operation;
  return operation === undefined ? "outside their steps" : `at step ${step} (${operation})`;
}

function inTimelines(first: Trace, second: Trace): string | undefined {
  for (let at = 0; at < Math.max(first.timeline.length, second.timeline.length); at++) {
    const pair: (TimelineEvent | undefined)[] = [first.timeline[at], second.timeline[at]];
    const field = FIELDS.find((name) => pair[0]?.[name] !== pair[1]?.[name]);
    if (!field) continue;
    const event = (pair[0] ?? pair[1])!;
    const values = pair.map((one) => JSON.stringify(one?.[field])?.slice(0, 300) ?? "nothing");
    return `${atStep(first, event.step)}, in ${summarize(event)}, where one has ${values[0]} ` +
      `and the other ${values[1]}`;
  }
  return undefined;
}

function differenceIn(first: Trace, second: Trace): string | undefined {
  const [one, other] = [first.evidence!, second.evidence!];
  const mark = one.marks.find(({ digest }, at) => digest !== other.marks[at]?.digest);
  const path = other.world && differenceOf(one.world!, other.world, "world");
  const same = first.digest === second.digest && second.fault === undefined && !path;
  return inTimelines(first, second) ?? (mark && atStep(first, mark.step)) ??
    (same ? undefined : `in their final state${path ? `, at ${path}` : ""}`);
}

/** Throws `NOT_DETERMINISTIC` unless two runs of a seed did, sent and left the same. */
export function checkSame(seed: number, first: Trace, second: Trace): void {
  const place = differenceIn(first, second);
  if (place === undefined) return;
  throw new KeelsonError(
    "NOT_DETERMINISTIC",
    `Two runs of seed ${seed} differ ${place}: ${LIKELY_CAUSES}`,
    second.fault && { cause: second.fault.cause },
  );
}
