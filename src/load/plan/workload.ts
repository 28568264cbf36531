import type { Random } from "../../core/mod.ts";
import { describeValue } from "../../internal/mod.ts";
import { callOf, type Work } from "../engine/calls.ts";
import type { Workload } from "../engine/execute.ts";
import { Mix } from "../engine/mix.ts";
import type { Scenario } from "../engine/scenario.ts";
import { scheduleOf } from "../engine/schedule.ts";
import type { Settings } from "../engine/settings.ts";
import { Tally } from "../engine/tally.ts";
import { CookieJar } from "../http/cookies.ts";
import { Traffic } from "../http/traffic.ts";
import { randomOf } from "../http/visitor.ts";
import { most, sum } from "../report/totals.ts";
import { type Choice, choicesOf } from "./choices.ts";
import { Rows } from "./rows.ts";
import type { Scope } from "./templates.ts";
import { type LoadPlan, requestsOf } from "./types.ts";

/** A plan, ready to run. */
export interface PlanWorkload extends Workload {
  /** The longest that one arrival can take. */
  longestMs: number;
  /** The count at which unique rows end a closed model. */
  rationed: number | undefined;
}

class ArrivalScope implements Scope {
  values: Map<string, unknown> | undefined;
  #random: Random | undefined;

  constructor(readonly seed: number, readonly iteration: number, readonly row: Scope["row"]) {}

  random(): Random {
    return this.#random ??= randomOf(this.seed, this.iteration);
  }
}

function scenarioOf(
  { steps, isJourney }: Choice,
  rowOf: ((iteration: number) => Scope["row"]) | undefined,
  { seed, clock }: Settings,
): Scenario {
  const scopeOf = (iteration: number): Scope =>
    new ArrivalScope(seed, iteration, rowOf?.(iteration));
  if (!isJourney) {
    const [{ send }] = steps;
    return (context) => send(scopeOf(context.iteration), context.signal, callOf(context)!.meter);
  }
  return async (context) => {
    const { journey } = callOf(context)!;
    const [scope, jar] = [scopeOf(context.iteration), new CookieJar(clock)];
    scope.values = new Map();
    for (const { name, send, thinkMs } of steps) {
      await journey.step(name, true, (meter) => send(scope, context.signal, meter, jar));
      if (thinkMs === undefined) continue;
      const [least, most] = thinkMs;
      await journey.think(least + scope.random().float() * (most - least), context.signal);
    }
  };
}

function trafficOf(plan: LoadPlan, choices: readonly Choice[], { transport }: Settings): Traffic {
  const traffic = new Traffic();
  const given = requestsOf(plan).slice(plan.targets ?? plan.journey ? 1 : 0);
  for (const { name, weight, isJourney, steps } of choices) {
    for (const step of steps) {
      const [, { checks }] = given.shift()!;
      const isAlone = name === undefined && !isJourney;
      traffic.plan(
        isAlone ? undefined : step.name,
        step.written,
        transport,
        isAlone ? checks : [checks, weight, step.thinkMs],
      );
    }
  }
  // Rows may hold passwords, so they are only counted.
  if (plan.feeder) traffic.identity.push([plan.feeder.mode, plan.feeder.rows.length]);
  return traffic;
}

/** Checks a plan, and works out all that it can before the first arrival. */
export function workloadOf(plan: LoadPlan, settings: Settings): PlanWorkload {
  const choices = choicesOf(plan, settings);
  const schedule = scheduleOf(plan, settings, choices.length);
  const mix = new Mix(choices.map(({ weight }) => settings.dryRun ? 1 : weight));
  const rows = plan.feeder && new Rows(plan.feeder, choices, mix, settings);
  const rationed = rows?.ration(schedule);

  const parts = new Map<string, Tally>();
  const works = choices.map((choice, at): Work => {
    const { name, isJourney, steps, usesRow } = choice;
    const part = name === undefined ? undefined : new Tally(name, isJourney ? "journey" : "target");
    if (part) parts.set(part.name, part);
    for (const step of isJourney ? steps : []) parts.set(step.name, new Tally(step.name, "step"));
    const scenario = scenarioOf(choice, usesRow ? rows!.dealer(at) : undefined, settings);
    return { part, scenario, plain: steps[0].plain };
  });
  for (const name of Object.keys(plan.thresholds?.for ?? {})) {
    if (parts.has(name)) continue;
    const names = Array.from(parts.keys(), describeValue).join(", ") || "none";
    throw new TypeError(`thresholds.for.${name} is for no target or step; the plan has ${names}`);
  }
  return {
    ...schedule,
    lanes: [{
      name: "",
      ...schedule,
      pick: works.length === 1 ? () => works[0] : (iteration) => works[mix.choice(iteration)],
    }],
    parts: [...parts.values()],
    traffic: trafficOf(plan, choices, settings),
    longestMs: most(
      choices,
      ({ steps }) => sum(steps, ({ written, thinkMs }) => written.timeoutMs + (thinkMs?.[1] ?? 0)),
    ),
    rationed,
  };
}
