import { checkOptions, checkText, describeValue, mustBe } from "../internal/mod.ts";
import { retry, type RetryOptions } from "../resilience/mod.ts";
import type { RestRequest } from "./request.ts";
import type { PipelineResults } from "./results.ts";

/** One call in a pipeline. */
export interface PipelineStep<Name extends string = string> {
  /** Unique in the pipeline. */
  name: Name;
  /** The steps that must succeed first. */
  dependsOn?: readonly NoInfer<Name>[];
  /** The request, or a function that builds it once, from the results of earlier waves. */
  request:
    | RestRequest
    | ((
      results: PipelineResults<NoInfer<Name>>,
      context: { signal: AbortSignal },
    ) => RestRequest | Promise<RestRequest>);
  /** Replaces the pipeline's `retry`; `false` for none. */
  retry?: RetryOptions | false;
}

function checkStep<Name extends string>(step: PipelineStep<Name>): void {
  checkOptions("A pipeline step", step, ["name", "dependsOn", "request", "retry"]);
  const of = `of step ${describeValue(checkText("A step's name", step.name))}`;
  if (Object(step.request) !== step.request) {
    throw new TypeError(`The request ${of} must be an object or a function`);
  }
  if (!Array.isArray(step.dependsOn ?? [])) {
    throw new TypeError(mustBe(`dependsOn ${of}`, "an array", step.dependsOn));
  }
  if (step.retry) retry(step.retry);
}

interface Node<Name extends string> {
  readonly step: PipelineStep<Name>;
  readonly dependents: Node<Name>[];
  unmet: number;
}

function graphOf<Name extends string>(steps: readonly PipelineStep<Name>[]): Map<Name, Node<Name>> {
  const nodes = new Map<Name, Node<Name>>();
  for (const step of steps) {
    checkStep(step);
    if (nodes.has(step.name)) {
      throw new TypeError(`Two steps are named ${describeValue(step.name)}`);
    }
    nodes.set(step.name, { step, dependents: [], unmet: step.dependsOn?.length ?? 0 });
  }
  for (const [name, node] of nodes) {
    for (const needed of node.step.dependsOn ?? []) {
      if (!nodes.has(needed)) {
        throw new TypeError(
          `Step ${describeValue(name)} depends on the unknown step ${describeValue(needed)}`,
        );
      }
      nodes.get(needed)!.dependents.push(node);
    }
  }
  return nodes;
}

/** Every step that is stuck waits for another that is, so following them must come round. */
function cycleFrom<Name extends string>(name: Name, nodes: Map<Name, Node<Name>>): Name[] {
  const path = new Set<Name>();
  while (!path.has(name)) {
    path.add(name);
    name = nodes.get(name)!.step.dependsOn!.find((needed) => nodes.get(needed)!.unmet > 0)!;
  }
  const names = [...path];
  return [...names.slice(names.indexOf(name)), name];
}

/** Puts each step one wave after its deepest dependency. Throws if the steps cannot all run. */
export function planWaves<Name extends string>(
  steps: readonly PipelineStep<Name>[],
): PipelineStep<Name>[][] {
  const nodes = graphOf(steps);
  const waves: PipelineStep<Name>[][] = [];
  let ready = [...nodes.values()].filter((node) => node.unmet === 0);
  while (ready.length > 0) {
    waves.push(ready.map((node) => node.step));
    ready = ready.flatMap((node) => node.dependents).filter((node) => --node.unmet === 0);
  }
  const stuck = steps.find(({ name }) => nodes.get(name)!.unmet > 0);
  if (stuck) {
    throw new TypeError(`The steps form a cycle: ${cycleFrom(stuck.name, nodes).join(" -> ")}`);
  }
  return waves;
}
