import { Cron } from "croner";
import { messageOf } from "../../core/mod.ts";
import { checkText, describeValue, mustBe, parseDuration } from "../../internal/mod.ts";

/** The first tick later than a time, or `Infinity` if none is left. */
export type NextTick = (afterMs: number) => number;

const SHORTEST_INTERVAL_MS = 10;

/** Counted from the epoch, so that every instance finds the same ticks. */
function every(interval: string): NextTick {
  const intervalMs = parseDuration(interval, "the interval");
  if (!Number.isInteger(intervalMs) || intervalMs < SHORTEST_INTERVAL_MS) {
    throw new RangeError(`the interval must be whole milliseconds, from ${SHORTEST_INTERVAL_MS}`);
  }
  return (afterMs) => (Math.floor(afterMs / intervalMs) + 1) * intervalMs;
}

function calendar(expression: string, timezone: string): NextTick {
  // croner would take this for the date of a single run.
  if (expression.includes(":")) throw new RangeError("it is not a cron expression");
  // Under this rule "30 1,2 * * *" is two times of day, each run once when the clocks change.
  const cron = new Cron(expression, { timezone, fixedTimeRule: "no-wildcard" });
  const next: NextTick = (afterMs) => cron.nextRun(new Date(afterMs))?.getTime() ?? Infinity;
  if (next(0) === Infinity) throw new RangeError("no date matches it");
  return next;
}

/** Reads a cron expression, a nickname such as `@daily`, or `@every 5m`. */
export function parseCron(owner: string, cron: string, timeZone: string): NextTick {
  const expression = checkText(`The cron of ${owner}`, cron).trim();
  try {
    new Intl.DateTimeFormat("en", { timeZone: checkText("timeZone", timeZone) });
  } catch (cause) {
    const rule = 'a name such as "America/Sao_Paulo"';
    throw new RangeError(mustBe(`The timeZone of ${owner}`, rule, timeZone), { cause });
  }
  try {
    const interval = /^@every\s+(.*)$/i.exec(expression)?.[1];
    return interval === undefined ? calendar(expression, timeZone) : every(interval);
  } catch (cause) {
    const reason = messageOf(cause).replace(/^CronPattern: /, "");
    throw new RangeError(`The cron of ${owner}, ${describeValue(cron)}, is invalid: ${reason}`, {
      cause,
    });
  }
}
