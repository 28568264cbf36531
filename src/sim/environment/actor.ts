// Who the running code is: which run, which step and which node. It follows every `await`.
import type { AsyncLocalStorage } from "node:async_hooks";
import { Random, type SimulatedClock } from "../../core/mod.ts";
import { type ActiveSimulation, SIMULATION_FINDER } from "../../internal/mod.ts";
import type { Timeline } from "../timeline/timeline.ts";

/** What a draw is for. Each has a sequence of its own, so that one kind never shifts another. */
const PURPOSES = ["user", "schedule", "faults", "globals", "engine"] as const;

/** A step, a check or the start of a node, with all the work that it sets off. */
export class Task {
  /** Whether it is spared delays, failures and crashes, as checks and start-up are. */
  calm = false;
  timersSet = 0;
  /** The kinds of fault that have hit it. */
  readonly faults = new Set<"network" | "storage">();
  readonly #seed: number;
  readonly #sequences: Partial<Record<typeof PURPOSES[number], Random>> = {};

  /** `step` is set only for the task of a step. Seeds must be at least 8 apart. */
  constructor(public source: string, seed: number, readonly step?: number) {
    this.#seed = seed;
  }

  random(purpose: typeof PURPOSES[number]): Random {
    return this.#sequences[purpose] ??= new Random(this.#seed + PURPOSES.indexOf(purpose));
  }

  /** A task whose draws go on apart from this one's. */
  fork(source: string): Task {
    return new Task(source, Math.floor(this.random("schedule").fork().seed / 2));
  }
}

/** A node from one start to its crash. */
export interface Life {
  readonly node: { readonly name: string; readonly skewMs: number };
  /** Aborts at the crash. */
  readonly signal: AbortSignal;
  /** Calls `release` at the crash, unless the result is called first. */
  onEnd(release: () => void): () => void;
  /** A place where the node may crash. */
  risk(task: Task): void;
}

/** What all parts of a run share. */
export interface Scene {
  readonly clock: SimulatedClock;
  readonly timeline: Timeline;
  readonly hooks: ActiveSimulation;
  /** Present if the run owns the globals. */
  readonly fetch: typeof fetch | undefined;
  /** Whether faults have been turned off. */
  readonly calm: boolean;
  /** Whether `setup` or a check is under way, which background work must not crash a node in. */
  readonly checking: boolean;
  readonly ended: boolean;
  /** Whether any fault has hit any task. */
  struck: boolean;
  /** Fails the run. */
  fail(cause: unknown): void;
  onRejection(reason: unknown): void;
}

export interface Actor {
  readonly scene: Scene;
  readonly task: Task;
  readonly life?: Life;
  /** The code is an embedded database's, whose time is simulated even without `globals`. */
  readonly engine?: boolean;
}

/** A Node built-in where there is one. An import would stop this module loading on Workers. */
export function builtin<Module = Record<string, object>>(name: string): Module | undefined {
  const { process } = globalThis as { process?: { getBuiltinModule?(name: string): unknown } };
  return process?.getBuiltinModule?.(`node:${name}`) as Module | undefined;
}

const Storage = /* @__PURE__ */ builtin<{ AsyncLocalStorage: typeof AsyncLocalStorage }>(
  "async_hooks",
)?.AsyncLocalStorage;
const storage = Storage && /* @__PURE__ */ new Storage<Actor | null>();
let fallback: Actor | undefined;

export const FOLLOWS_AWAITS: boolean = storage !== undefined;

export function currentActor(): Actor | undefined {
  const actor = storage?.getStore();
  if (actor !== undefined || !fallback) return actor ?? undefined;
  // From here on it has a context, and is not taken for the next node that is the fallback.
  storage?.enterWith(fallback);
  return fallback;
}

/** Calls `work` as `actor` or, with `null`, as code that is no part of any run. */
export function actAs<Value>(actor: Actor | null, work: () => Value): Value {
  return storage ? storage.run(actor, work) : work();
}

/** Keeps every async context for later, the application's own too, as a real timer does. */
export function keepContext(work: () => void): () => void {
  return Storage?.bind(work) ?? work;
}

/** Says who code with no context is. Bun gives none to the top level of a module. */
export function setFallback(actor: Actor): void {
  fallback = actor;
}

export function clearFallback(scene: Scene): void {
  if (fallback?.scene === scene) fallback = undefined;
}

/** Lets the other modules find the run that calls them. */
export function announceRuns(): void {
  Object.defineProperty(globalThis, SIMULATION_FINDER, { value: findRun, configurable: true });
}

function findRun(): ActiveSimulation | undefined {
  const actor = currentActor();
  // A node or a run with globals ends as a process does: what it left running must stay stopped.
  return actor && (!actor.scene.ended || actor.life || actor.scene.fetch)
    ? actor.scene.hooks
    : undefined;
}

export function noteFault({ scene, task }: Actor, kind: "network" | "storage"): void {
  task.faults.add(kind);
  scene.struck = true;
}

export function isDead({ scene, life }: Actor): boolean {
  return scene.ended || life?.signal.aborted === true;
}

/** What the code of a crashed node waits for. */
export function never(): Promise<never> {
  return new Promise(() => {});
}

/** Settles as `work` does, unless `actor` has died by then. */
export function unlessDead<Value>(actor: Actor, work: Promise<Value>): Promise<Value> {
  return work.finally(() => isDead(actor) ? never() : undefined);
}

/** Where an actor's events go in the timeline. */
export function placeOf({ task, life }: Actor): { lane: string; step: number | undefined } {
  return { lane: life?.node.name ?? "steps", step: task.step };
}
