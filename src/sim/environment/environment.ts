import type { DatabaseSync } from "node:sqlite";
import { KeelsonError, messageOf } from "../../core/mod.ts";
import { type ActiveSimulation, checkOptions, mustBe, watchSubtle } from "../../internal/mod.ts";
import { replaceGlobals } from "../globals/globals.ts";
import { seededBytes, seededUuid } from "../globals/random.ts";
import { asRuntimeError, isNetworkError, type SimulatedRuntime } from "../network/errors.ts";
import type { Answer } from "../network/handler.ts";
import { hostOf, interceptors, type SimulatedNetwork } from "../network/network.ts";
import type { Outage, OutageOptions } from "../network/outages.ts";
import type { Outgoing } from "../network/outgoing.ts";
import { Calls } from "../storage/calls.ts";
import type { StorageLink } from "../storage/conditions.ts";
import { Connections, type Driver } from "../storage/connections.ts";
import { Databases } from "../storage/databases.ts";
import { adoptSqlite } from "../storage/sqlite.ts";
import { Timeline } from "../timeline/timeline.ts";
import {
  actAs,
  type Actor,
  announceRuns,
  clearFallback,
  currentActor,
  FOLLOWS_AWAITS,
  placeOf,
  type Scene,
  setFallback,
  type Task,
} from "./actor.ts";
import type { RunClock } from "./clock.ts";
import { Node } from "./node.ts";
import type { NodeOptions, NodeStart, SimulatedNode } from "./node-types.ts";
import { Interleaver } from "./interleaver.ts";
import { asFault, comesOfFault, UnexplainedError, watchRejections } from "./uncaught.ts";
import { Wire } from "./wire.ts";

/** An error that reached no step. */
export interface Uncaught {
  /** Whether a routed handler threw it, or a promise was rejected with it and not handled. */
  kind: "handler" | "rejection";
  /** What was thrown. */
  error: unknown;
  /** Whether it comes of a failed call, such as a lost reply or an injected error. */
  fromFault: boolean;
}

export interface EnvironmentSettings {
  clock: RunClock;
  network: SimulatedNetwork;
  task: Task;
  globals: boolean;
  runtime: SimulatedRuntime;
  storage: StorageLink;
  /** Whether the seed orders calls from the start. A node turns that on in any case. */
  interleaves: boolean;
  maxEvents: number;
  failsOn(uncaught: Uncaught): boolean;
  fail(cause: unknown, source?: string): void;
}

function checkFollowsAwaits(what: string): void {
  if (FOLLOWS_AWAITS) return;
  throw new KeelsonError("NOT_SIMULATED", `${what} needs node:async_hooks, which is missing here`);
}

/** All that surrounds the code of one run: its time, its network, its nodes and its storage. */
export class Environment implements Scene {
  readonly clock: RunClock;
  readonly timeline: Timeline;
  readonly hooks: ActiveSimulation;
  readonly fetch: typeof fetch | undefined;
  readonly wire: Wire;
  readonly databases: Databases;
  calm = false;
  checking = false;
  ended = false;
  struck = false;
  /** Whether a failure is one that is known already, and should not end the run. */
  overlooks: (source: string, cause: unknown) => boolean = () => false;
  readonly #settings: EnvironmentSettings;
  readonly #root: Actor;
  readonly #interleaver: Interleaver;
  readonly #connections: Connections;
  readonly #nodes = new Map<string, Node>();
  readonly #restores: (() => void)[] = [];
  readonly #claims: (() => unknown)[] = [];
  #hasGlobals = false;

  constructor(settings: EnvironmentSettings) {
    const { clock, network, task, globals } = this.#settings = settings;
    if (globals) checkFollowsAwaits("globals: true");
    this.clock = clock;
    this.timeline = new Timeline(clock, settings.maxEvents);
    this.fetch = globals ? (input, init) => this.#fetch(input, init) : undefined;
    this.#root = { scene: this, task };
    this.#interleaver = new Interleaver(clock, settings.interleaves);
    this.wire = new Wire(this.#root, this.#interleaver, (...args) => this.#onAnswer(...args));
    interceptors.set(network, this.wire);
    const calls = new Calls(this.#interleaver, settings.storage);
    this.#connections = new Connections(clock, calls, () => this.#needGlobals());
    this.databases = new Databases(clock, () => this.#needGlobals());
    this.hooks = this.#hooks(calls);
  }

  /** The code that is running. */
  get actor(): Actor {
    const actor = currentActor();
    return actor?.scene === this ? actor : this.#root;
  }

  /** Calls `work` as part of the run, and then puts back all that the run replaced. */
  async enclose<Value>(work: () => Promise<Value>): Promise<Value> {
    announceRuns();
    try {
      this.#restores.push(watchSubtle(), watchRejections());
      if (this.fetch) this.#needGlobals();
      if (!FOLLOWS_AWAITS) setFallback(this.#root);
      return await actAs(this.#root, work);
    } finally {
      this.ended = true;
      try {
        await actAs(this.#root, () => this.#cleanUp());
      } finally {
        clearFallback(this);
        for (const restore of this.#restores.reverse()) restore();
      }
    }
  }

  fail(cause: unknown): void {
    this.#settings.fail(cause);
  }

  onRejection(error: unknown): void {
    this.#judge({ kind: "rejection", error, fromFault: comesOfFault(error) }, "a promise");
  }

  async node(given: string, start: NodeStart, options: NodeOptions = {}): Promise<SimulatedNode> {
    checkFollowsAwaits("A node");
    const name = hostOf(given);
    if (this.#nodes.has(name)) throw new RangeError(mustBe("name", "a new node's", given));
    const node = new Node(this.#root, this.#settings.network, name, start, options);
    this.#nodes.set(name, node);
    this.#interleaver.enabled = true;
    await node.restart();
    return node;
  }

  partition(one: string, other: string, options: Omit<OutageOptions, "mode"> = {}): Outage {
    const hosts = [hostOf(one), hostOf(other)] as const;
    checkOptions("partition", options, ["after", "duration"]);
    // Only a node's requests have a known sender.
    if (!hosts.some((host) => this.#nodes.has(host))) {
      throw new RangeError(`A partition needs a node, and neither ${one} nor ${other} is one`);
    }
    // Changes nothing, and refuses a host that has no route.
    for (const host of hosts) this.#settings.network.configure({}, host);
    const outage = this.wire.partition(...hosts, options);
    const text = `partition from ${hosts[1]}`;
    this.timeline.add({ kind: "node", ...placeOf(this.actor), lane: hosts[0], text, fault: text });
    return outage;
  }

  async becomeCalm(): Promise<void> {
    this.calm = true;
    this.wire.healPartitions();
    for (const node of this.#nodes.values()) await node.recover();
  }

  async #cleanUp(): Promise<void> {
    for (const release of this.#claims) release();
    await this.#connections.dropAll();
    // What that wakes must come to rest while it is still known as this run's.
    if (this.#claims.length > 0) await this.clock.run(() => {});
    await this.databases.closeAll();
  }

  #hooks(calls: Calls): ActiveSimulation {
    const random = () => this.actor.task.random("globals");
    return {
      call: (kind, text, details, work) => calls.make(this.actor, { kind, text, details, work }),
      connect: (driver, dedicated) =>
        this.#connections.connect(this.actor, driver as unknown as Driver, dedicated) as never,
      openDatabase: (options, open) =>
        this.databases.open(this.actor, options, open as never) as never,
      adoptSqlite: (database) => adoptSqlite(database as DatabaseSync, this.actor),
      onCrash: (release) => {
        this.actor.life?.onEnd(release);
        this.#claims.push(release);
      },
      randomBytes: (length) => this.ended ? undefined : seededBytes(random(), length),
      randomUuid: () => this.ended ? undefined : seededUuid(random()),
      compute: (start) => {
        const work = actAs(null, start);
        return this.actor.engine || this.ended ? work : this.clock.absorb(work);
      },
    };
  }

  #needGlobals(): void {
    if (!this.#hasGlobals) this.#restores.push(replaceGlobals());
    this.#hasGlobals = true;
  }

  #fetch(input: string | URL | Request, init?: RequestInit): Promise<Response> {
    const { network, runtime } = this.#settings;
    return network.fetch(input, init).catch((error) => {
      if (!isNetworkError(error)) throw error;
      const url = new URL(input instanceof Request ? input.url : input);
      const own = asRuntimeError(error, runtime, url);
      // A host with no route is a gap in the simulation, and no fault that it chose.
      throw error.code === "ENOTFOUND" || error.code === "ERR_REDIRECT" ? own : asFault(own);
    });
  }

  #onAnswer({ response, error, caught }: Answer, { method, url }: Outgoing): void {
    const thrown = error ?? caught;
    // Flows and mounted apps catch for themselves, so for a node the status has to tell.
    if (response.status !== 500 || (thrown === undefined && !this.#nodes.has(url.host))) return;
    const fromFault = thrown === undefined ? this.actor.task.faults.size > 0 : comesOfFault(thrown);
    const cause = thrown ??
      new UnexplainedError(`${method} ${url.pathname} was answered with a 500`);
    this.#judge({ kind: "handler", error: cause, fromFault }, `the handler of ${url.host}`);
  }

  #judge(uncaught: Uncaught, thrower: string): void {
    const source = uncaught.kind === "handler" ? thrower : `${thrower} that nobody awaits`;
    try {
      if (this.#settings.failsOn(uncaught)) return this.#settings.fail(uncaught.error, source);
    } catch (error) {
      return this.#settings.fail(error, "failOnUncaught");
    }
    const text = `${source} failed: ${messageOf(uncaught.error)}`;
    this.timeline.add({ kind: "note", ...placeOf(this.actor), text });
  }
}
