import type { Context } from "hono";
import type { GuardVerdict } from "../ipguard/mod.ts";
import { HttpError } from "../web/mod.ts";

const UNITS = [["day", 86_400], ["hour", 3600], ["minute", 60], ["second", 1]] as const;

/** Rounded up, so that whoever waits that long gets in. */
function inWords(seconds: number): string {
  const [unit, size] = UNITS.find(([, size]) => seconds >= 2 * size) ?? UNITS[3];
  const count = Math.ceil(seconds / size);
  return `${count} ${unit}${count === 1 ? "" : "s"}`;
}

/**
 * A banned client may be a person who mistyped a password, and gets an error that recovery makes
 * a page of. The others come in floods, and get the guard's empty answer.
 */
export function explainBan({ reason, retryAfterMs }: GuardVerdict, context: Context): Response {
  const headers: Record<string, string> = { "x-blocked-reason": reason! };
  if (reason === "permanent_ban") {
    throw new HttpError(403, "your address is blocked", { code: "BANNED", headers });
  }
  if (retryAfterMs === undefined) return context.body(null, 403, headers);
  const seconds = Math.ceil(retryAfterMs / 1000);
  const cause = reason === "auto_ban" ? "too many failed attempts" : "your address is blocked";
  throw new HttpError(403, `${cause}: try again in ${inWords(seconds)}`, {
    code: "BANNED",
    headers: { ...headers, "retry-after": `${seconds}` },
  });
}
