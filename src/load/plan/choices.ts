import {
  checkBoolean,
  checkNumber,
  checkOptions,
  checkText,
  describeValue,
} from "../../internal/mod.ts";
import type { Settings } from "../engine/settings.ts";
import { checkTarget, TARGET_KEYS, type TargetDefaults } from "../http/target.ts";
import { checkFeeder } from "./feeder.ts";
import { compileStep, type Step } from "./step.ts";
import { Templates } from "./templates.ts";
import {
  type LoadPlan,
  type PlanJourney,
  type PlanRequest,
  type PlanStep,
  usesTemplates,
} from "./types.ts";

/** One of the things that an arrival may do: a request, or a journey. */
export interface Choice {
  /** Absent when it is all that the plan does, as the figures of the whole run are then its own. */
  name?: string;
  weight: number;
  isJourney: boolean;
  usesRow: boolean;
  steps: Step[];
}

const MAX_ITEMS = 200;

function checkList(name: string, list: unknown): void {
  if (Array.isArray(list) && list.length >= 1 && list.length <= MAX_ITEMS) return;
  throw new TypeError(`${name} must be a list of 1 to ${MAX_ITEMS}`);
}

function defaultsOf({ target }: LoadPlan): TargetDefaults {
  checkTarget(target);
  const { url, headers, timeout, ...rest } = target;
  const [stray] = Object.entries(rest).find(([, value]) => value !== undefined) ?? [];
  if (stray === undefined) return { url, headers, timeout };
  throw new TypeError(
    `target.${stray} has no meaning beside targets or journey, which share only url, headers and timeout`,
  );
}

function isJourney(item: PlanRequest | PlanJourney): item is PlanJourney {
  return Object(item) === item && "journey" in item;
}

/** Two steps of one name pool their figures, but any other two would be a mistake. */
function checkNames(choices: readonly Choice[]): void {
  const steps = choices.flatMap(({ isJourney, steps }) => isJourney ? steps : []);
  const taken = new Set<unknown>(steps.map(({ name }) => name));
  for (const [at, { name }] of choices.entries()) {
    if (taken.has(name)) {
      throw new TypeError(
        `targets[${at}] needs a name of its own, as ${describeValue(name)} is taken`,
      );
    }
    taken.add(name);
  }
}

/** Checks and compiles all the requests of a plan. */
export function choicesOf(plan: LoadPlan, { transport, hide }: Settings): Choice[] {
  const { target, targets, journey, feeder } = plan;
  const enabled = checkBoolean("templates", usesTemplates(plan));
  if (feeder !== undefined) checkFeeder(feeder);
  if (targets && journey) {
    throw new TypeError("journey cannot stand beside targets; make it one of them");
  }
  const defaults = targets ?? journey ? defaultsOf(plan) : undefined;

  function compile(steps: [string, PlanStep][], isJourney: boolean): Omit<Choice, "name"> {
    const templates = new Templates(feeder, enabled);
    const setting = { defaults, templates, transport, hide, inJourney: isJourney };
    const compiled = steps.map(([owner, step]) => compileStep(owner, step, setting));
    return { steps: compiled, isJourney, weight: 1, usesRow: templates.usesRow };
  }

  function compileJourney(owner: string, steps: PlanStep[]): Omit<Choice, "name"> {
    checkList(owner, steps);
    const keys = ["name", ...TARGET_KEYS, "extract", "think"] as const;
    return compile(
      steps.map((step, at) => [`${owner}[${at}]`, checkOptions(`${owner}[${at}]`, step, keys)]),
      true,
    );
  }

  function compileTarget(item: PlanRequest | PlanJourney, at: number): Choice {
    const owner = `targets[${at}]`;
    const weight = checkNumber(`${owner}.weight`, item?.weight ?? 1, { above: 0, max: 1e9 });
    if (isJourney(item)) {
      checkOptions(owner, item, ["name", "weight", "journey"]);
      const name = checkText(`${owner}.name`, item.name);
      return { ...compileJourney(`${owner}.journey`, item.journey), name, weight };
    }
    const { weight: _, ...request } = checkOptions(owner, item, ["name", "weight", ...TARGET_KEYS]);
    const choice = compile([[owner, request]], false);
    return { ...choice, name: choice.steps[0].name, weight };
  }

  if (targets !== undefined) checkList("targets", targets);
  const choices: Choice[] = targets?.map(compileTarget) ?? [
    journey === undefined
      ? compile([["target", checkOptions("target", target, TARGET_KEYS)]], false)
      : compileJourney("journey", journey),
  ];
  checkNames(choices);
  if (feeder !== undefined && !choices.some(({ usesRow }) => usesRow)) {
    throw new TypeError("feeder is not used: no request has one of its columns as a {{template}}");
  }
  return choices;
}
