import { type Duration, parseDuration, type Random } from "../../core/mod.ts";
import { checkNumber } from "../../internal/mod.ts";

/** How good the way to a host is. */
export interface NetworkConditions {
  /** The time that a request takes to arrive, and a reply to come back. Default: 0. */
  latency?: Duration;
  /** Each way takes up to this much longer, drawn evenly. Default: 0. */
  jitter?: Duration;
  /** The share of requests that never arrive, from 0 to 1. Default: 0. */
  dropRate?: number;
  /** The share of requests that are handled, but whose reply never comes. Default: 0. */
  lostReplyRate?: number;
  /** The share of requests that arrive twice. Default: 0. */
  duplicateRate?: number;
  /** How long `fetch` waits for a reply before it rejects. Default: `"30s"`. */
  timeout?: Duration;
}

/** Checked conditions, with durations in milliseconds. */
export type Link = { [Name in keyof NetworkConditions]?: number };

/** All that the seed decides about one exchange. */
export interface Fate {
  outMs: number;
  backMs: number;
  timeoutMs: number;
  dropped: boolean;
  replyLost: boolean;
  /** When a second copy arrives. */
  duplicateMs: number | undefined;
}

const DURATIONS = ["latency", "jitter", "timeout"] as const;
const RATES = ["dropRate", "lostReplyRate", "duplicateRate"] as const;
export const CONDITIONS: readonly (keyof NetworkConditions)[] = [...DURATIONS, ...RATES];

/** Has only the conditions that were given, so that it can be laid over another. */
export function toLink(conditions: NetworkConditions): Link {
  const link: Link = {};
  for (const name of DURATIONS) {
    if (conditions[name] !== undefined) link[name] = parseDuration(conditions[name], name);
  }
  for (const name of RATES) {
    if (conditions[name] === undefined) continue;
    link[name] = checkNumber(name, conditions[name], { min: 0, max: 1 });
  }
  if (link.timeout !== undefined) checkNumber("timeout", link.timeout, { above: 0 });
  return link;
}

/** Drawn in full as the request leaves, so that no later race decides who gets which draw. */
export function drawFate(link: Link, random: Random): Fate {
  const { latency = 0, jitter = 0, timeout = 30_000 } = link;
  const oneWay = (): number => jitter > 0 ? latency + random.float() * jitter : latency;
  const happens = (rate = 0): boolean => rate > 0 && random.float() < rate;
  const outMs = oneWay();
  return {
    outMs,
    backMs: oneWay(),
    timeoutMs: timeout,
    dropped: happens(link.dropRate),
    replyLost: happens(link.lostReplyRate),
    duplicateMs: happens(link.duplicateRate) ? outMs + oneWay() : undefined,
  };
}
