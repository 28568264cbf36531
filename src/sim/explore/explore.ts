import { pathToFileURL } from "node:url";
import { messageOf } from "../../core/mod.ts";
import {
  callHook,
  checkBoolean,
  checkInteger,
  checkOptions,
  checkText,
  sharedPatches,
} from "../../internal/mod.ts";
import { actAs } from "../environment/actor.ts";
import { standIn } from "../globals/owner.ts";
import { signatureOf } from "../run/shrink.ts";
import { LIKELY_CAUSES, ViolationError } from "../run/violation.ts";
import { timelinePage } from "../timeline/page.ts";
import { timelineLines } from "../timeline/text.ts";
import { appSimulation, survey } from "./app-simulation.ts";
import { Loader } from "./loader.ts";
import type { ExploreOptions, ExploreReport, Finding, RouteCoverage } from "./types.ts";
import { WrongReply } from "./visit.ts";

const OPTIONS = [
  "seeds",
  "steps",
  "maxConcurrency",
  "faults",
  "replay",
  "verbose",
  "onProgress",
  "onFinding",
  "signal",
] as const;
const MAX_FINDINGS = 50;

const silenceRuns = /* @__PURE__ */ sharedPatches((patch) => {
  for (const name of ["log", "info", "debug", "warn", "error"]) {
    standIn(patch, console, { [name]() {} });
  }
});

/** Two failures with one key are one finding. A broken invariant stays broken in many words. */
function keyOf(source: string, cause: unknown): string {
  if (source.startsWith("invariant")) return source;
  if (!(cause instanceof WrongReply)) return signatureOf(cause);
  // An error's message may quote the request, and the line that threw it never does.
  const site = /^\s+at .*/m.exec(String((cause.cause as Error | undefined)?.stack))?.[0];
  return `${source} ${site ? cause.code + site.replace(/\?[^:]*/, "") : signatureOf(cause)}`;
}

function findingOf(violation: ViolationError): Finding {
  const { source, cause, seed, history, originalSteps, replay, reproducible, timeline } = violation;
  const route = /^operation (".*")$/.exec(source)?.[1];
  const subject = route ? JSON.parse(route) : source;
  const [reason] = messageOf(cause).split("\n");
  const title = cause instanceof WrongReply
    ? `${subject} ${reason}`
    : `${subject} failed: ${reason}`;
  const shrunk = history.length < originalSteps ? `, shrunk from ${originalSteps}` : "";
  const facts = `Seed ${seed}. Requests: ${history.length}${shrunk}.` +
    (reproducible ? "" : ` A second run did not fail alike: ${LIKELY_CAUSES}.`);
  // Each step is one request, which says the same and more.
  const events = timeline.filter(({ kind }) => kind !== "step");
  return {
    title,
    seed,
    steps: history.map(({ operation }) => operation),
    replay,
    reproducible,
    error: cause instanceof WrongReply && cause.cause !== undefined ? cause.cause : cause,
    timeline: events,
    toString: () => [title, facts, ...timelineLines(events)].join("\n"),
    toHtml: (command = replay) =>
      timelinePage({ title, facts, replay: `Replay: ${command}`, events }),
  };
}

async function search(loader: Loader, options: ExploreOptions): Promise<ExploreReport> {
  const { seeds = 100, steps = 40, maxConcurrency = 4, faults = true, replay, signal } = options;
  const count = replay === undefined ? checkInteger("seeds", seeds, { min: 1 }) : 1;
  const found = await survey(loader);
  const coverage = new Map<string, RouteCoverage>();
  for (const { name: route, described } of found.routes) {
    coverage.set(route, { route, described, statuses: {}, reached: false });
  }
  const totals = { seeds: 0, requests: 0, excused: 0, crashes: 0 };
  const findings = new Map<string, Finding>();
  const unknownHosts = new Set<string>();
  /** Only the first run of a seed counts: the others shrink it, or go on past a finding. */
  let counting = false;

  const simulation = appSimulation(loader, found, {
    steps,
    maxConcurrency,
    faults: checkBoolean("faults", faults),
    overlooks: (source, cause) => findings.has(keyOf(source, cause)),
    onReply({ name }, status, kind): void {
      const route = coverage.get(name)!;
      route.reached ||= kind === "reached";
      if (!counting) return;
      route.statuses[status] = (route.statuses[status] ?? 0) + 1;
      totals.requests++;
      if (kind === "excused") totals.excused++;
    },
    onEnd({ wire }, { crashes }): void {
      for (const host of wire.unrouted) unknownHosts.add(host);
      if (counting) totals.crashes += crashes;
      counting = false;
    },
  });

  /** Whether the seed showed something new, and so may have more behind it. */
  async function findsMore(seed: number): Promise<boolean> {
    const running = replay === undefined
      ? simulation.run({ seed, signal })
      : simulation.replay(replay);
    const error = await running.then(() => undefined, (error) => error);
    if (error === undefined || signal?.aborted) return false;
    if (!(error instanceof ViolationError) || error.source === "setup") throw error;
    const key = keyOf(error.source, error.cause);
    if (findings.has(key)) return false;
    const finding = findingOf(error);
    findings.set(key, finding);
    callHook("onFinding", options.onFinding, finding);
    return findings.size < MAX_FINDINGS;
  }

  while (totals.seeds < count && findings.size < MAX_FINDINGS) {
    counting = true;
    while (await findsMore(totals.seeds + 1));
    if (signal?.aborted) break;
    const progress = { seeds: ++totals.seeds, requests: totals.requests, findings: findings.size };
    callHook("onProgress", options.onProgress, progress);
  }
  return {
    ...totals,
    findings: [...findings.values()],
    routes: [...coverage.values()],
    unknownHosts: [...unknownHosts],
  };
}

/**
 * Loads the app that a file exports, calls its routes together under faults, and reports each 5xx,
 * hang, reply that breaks its schema and broken invariant, shrunk to a few requests.
 *
 * @example
 * ```ts ignore
 * import assert from "node:assert/strict";
 * import { explore } from "@keelson/kit/sim/explore";
 *
 * const { findings } = await explore("src/app.ts", { seeds: 20 });
 * assert.deepEqual(findings.map(String), []);
 * ```
 */
export async function explore(
  file: string | URL,
  options: ExploreOptions = {},
): Promise<ExploreReport> {
  const { verbose = false } = checkOptions("explore", options, OPTIONS);
  const loader = new Loader(file instanceof URL ? file : pathToFileURL(checkText("file", file)));
  const restore = checkBoolean("verbose", verbose) ? undefined : silenceRuns();
  try {
    return await actAs(null, () => search(loader, options));
  } finally {
    restore?.();
    loader.close();
  }
}
