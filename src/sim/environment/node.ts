import { type Duration, parseDuration, type Timer } from "../../core/mod.ts";
import { checkFunction, checkInteger, checkNumber, checkOptions } from "../../internal/mod.ts";
import { isStreamed } from "../network/body.ts";
import { CONDITIONS } from "../network/conditions.ts";
import { ConnectionReset } from "../network/errors.ts";
import { type FetchFunction, toServer } from "../network/handler.ts";
import type { SimulatedNetwork } from "../network/network.ts";
import type { Outage } from "../network/outages.ts";
import { actAs, type Actor, currentActor, type Life, type Scene, type Task } from "./actor.ts";
import type { NodeOptions, NodeStart, SimulatedNode } from "./node-types.ts";

/** A body that is still being written breaks off when its node dies. */
function cutByCrash(response: Response, { signal }: Life): Response {
  if (!(response instanceof Response) || !isStreamed(response) || !response.body) return response;
  return new Response(response.body.pipeThrough(new TransformStream(), { signal }), response);
}

export class Node implements SimulatedNode {
  readonly name: string;
  crashes = 0;
  skewMs = 0;
  readonly #root: Actor;
  readonly #scene: Scene;
  readonly #network: SimulatedNetwork;
  readonly #start: NodeStart;
  readonly #crashRate: number;
  readonly #downtimeMs: number;
  #living: { life: Life; end(): void } | undefined;
  #starting: Promise<void> | undefined;
  #handle: FetchFunction | undefined;
  #closed: Outage | undefined;
  #comeback: Timer | undefined;
  #risksLeft = Infinity;

  constructor(
    root: Actor,
    network: SimulatedNetwork,
    name: string,
    start: NodeStart,
    options: NodeOptions,
  ) {
    checkOptions("node", options, ["crashRate", "downtime", "env", ...CONDITIONS]);
    const { crashRate = 0, downtime = "1s", ...route } = options;
    this.name = name;
    this.#root = root;
    this.#scene = root.scene;
    this.#start = checkFunction("start", start);
    this.#crashRate = checkNumber("crashRate", crashRate, { min: 0, max: 1 });
    this.#downtimeMs = parseDuration(downtime, "downtime");
    this.#network = network.route(name, (...args) => this.#serve(...args), route);
    this.#closed = network.outage(name);
  }

  get up(): boolean {
    return this.#living !== undefined && this.#starting === undefined;
  }

  crash(): void {
    this.#comeback?.cancel();
    const living = this.#living;
    if (!living) return;
    this.crashes++;
    this.#note("crashed", "crash");
    this.#living = this.#handle = this.#starting = undefined;
    this.#risksLeft = Infinity;
    this.#closed ??= this.#network.outage(this.name);
    actAs(this.#root, living.end);
  }

  crashSoon(calls = 4): void {
    const risks = 2 * checkInteger("calls", calls, { min: 1, max: 1e9 });
    this.#risksLeft = this.#caller().task.random("faults").int(1, risks);
  }

  restart(): Promise<void> {
    if (this.#starting) return this.#starting;
    this.crash();
    const life = this.#begin();
    const task = this.#caller().task.fork(`node ${JSON.stringify(this.name)}`);
    const { promise, resolve, reject } = Promise.withResolvers<void>();
    this.#starting = promise;
    // Whoever waits for a start that a crash cuts short is let go.
    life.onEnd(resolve);
    actAs({ scene: this.#scene, task, life }, () => this.#boot(task, life)).then(
      resolve,
      (error) => {
        reject(error);
        if (!life.signal.aborted) this.crash();
      },
    );
    return promise;
  }

  /** Ends a crash that is planned, and brings the node up if it is not. */
  async recover(): Promise<void> {
    this.#risksLeft = Infinity;
    if (!this.up) await this.restart();
  }

  skew(offset: Duration): void {
    const behind = typeof offset === "number" ? offset < 0 : /^\s*-/.test(offset);
    const size = typeof offset === "string" ? offset.replace("-", "") : behind ? -offset : offset;
    this.skewMs = Math.round(parseDuration(size, "offset")) * (behind ? -1 : 1);
    this.#note(`clock set ${this.skewMs} ms from true time`, "skew");
  }

  /** What a digest sees. */
  toJSON(): unknown {
    return [this.name, this.crashes];
  }

  async #boot(task: Task, life: Life): Promise<void> {
    task.calm = true;
    const handler = await this.#start();
    if (life.signal.aborted) return;
    this.#handle = handler ? toServer(handler, undefined).handle : undefined;
    task.calm = false;
    this.#starting = undefined;
    this.#note("started");
    if (!this.#handle) return;
    this.#closed?.end();
    this.#closed = undefined;
  }

  #begin(): Life {
    const controller = new AbortController();
    const releases = new Set<() => void>();
    const life: Life = {
      node: this,
      signal: controller.signal,
      onEnd(release): () => void {
        releases.add(release);
        return () => void releases.delete(release);
      },
      risk: (task) => void (controller.signal.aborted || this.#risk(task)),
    };
    const end = (): void => {
      controller.abort(new ConnectionReset(`${this.name} crashed`));
      for (const release of [...releases]) release();
    };
    this.#living = { life, end };
    return life;
  }

  #risk(task: Task): void {
    if (task.calm || this.#scene.calm || this.#scene.checking) return;
    const unlucky = this.#crashRate > 0 && task.random("faults").chance(this.#crashRate);
    if (--this.#risksLeft > 0 && !unlucky) return;
    this.crash();
    const { scene } = this.#root;
    const comeBack = (): void => void this.restart().catch((error) => scene.fail(error));
    this.#comeback = actAs(
      { scene, task: task.fork(`node ${JSON.stringify(this.name)}`) },
      () => scene.clock.after(this.#downtimeMs, comeBack),
    );
  }

  #serve(...args: Parameters<FetchFunction>): Promise<Response> {
    const { task } = this.#caller();
    const [handle, life] = [this.#handle, this.#living?.life];
    return new Promise((resolve, reject) => {
      const reset = (): void => reject(new ConnectionReset(`${this.name} crashed`));
      if (!handle || !life) return reset();
      const forget = life.onEnd(reset);
      actAs({ scene: this.#scene, task, life }, async () => await handle(...args))
        .then((response) => {
          // The work is done, and nobody will hear of it.
          life.risk(task);
          resolve(cutByCrash(response, life));
        }, reject).finally(forget);
    });
  }

  #caller(): Actor {
    return currentActor() ?? this.#root;
  }

  #note(text: string, fault?: string): void {
    const { step } = this.#caller().task;
    this.#scene.timeline.add({ kind: "node", lane: this.name, step, text, fault });
  }
}
