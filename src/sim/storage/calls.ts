import { messageOf } from "../../core/mod.ts";
import { InjectedError } from "../../resilience/mod.ts";
import { actAs, type Actor, isDead, never, noteFault, placeOf } from "../environment/actor.ts";
import type { Interleaver } from "../environment/interleaver.ts";
import { show } from "../timeline/describe.ts";
import type { TimelineEvent } from "../timeline/timeline.ts";
import type { StorageLink } from "./conditions.ts";

/** One call to a store, a queue or a database. */
export interface Call<Value> {
  kind: "store" | "queue" | "sql";
  text: string;
  details: unknown;
  work(): Promise<Value>;
  /** The part of the result that the timeline shows. */
  shown?(value: Value): unknown;
  /** The way there has been travelled already. */
  arrived?: boolean;
  onFault?(): void;
}

function showIfAny(value: unknown): string | undefined {
  return value === undefined ? undefined : show(value);
}

/** Carries calls to storage and back, late or not at all. */
export class Calls {
  readonly #interleaver: Interleaver;
  readonly #link: StorageLink;

  constructor(interleaver: Interleaver, link: StorageLink) {
    this.#interleaver = interleaver;
    this.#link = link;
  }

  make<Value>(actor: Actor, call: Call<Value>): Promise<Value> {
    if (isDead(actor)) return never();
    return this.#interleaver.enabled ? this.#carry(actor, call) : this.#apply(actor, call).result;
  }

  /** Waits for as long as one way takes. */
  async travel(actor: Actor): Promise<void> {
    if (!this.#interleaver.enabled) return;
    const { latency, jitter } = this.#link;
    await this.#interleaver.pause(actor, latency + actor.task.random("schedule").float() * jitter);
  }

  async #carry<Value>(actor: Actor, call: Call<Value>): Promise<Value> {
    if (!call.arrived) await this.travel(actor);
    const refused = this.#strikes(actor, this.#link.errorRate);
    const lost = !refused && this.#strikes(actor, this.#link.lostReplyRate);
    const work = refused ? () => Promise.reject(new InjectedError()) : call.work;
    const { event, result } = this.#apply(actor, { ...call, work });
    await result.catch(() => {});
    if (refused || lost) {
      event.fault = refused ? "call failed" : "reply lost";
      noteFault(actor, "storage");
      call.onFault?.();
    }
    await this.travel(actor);
    if (lost) throw new InjectedError();
    return result;
  }

  /** The event is added when the call takes effect, which is the order that explains a race. */
  #apply<Value>(
    actor: Actor,
    { kind, text, details, work, shown = (value) => value }: Call<Value>,
  ): { event: TimelineEvent; result: Promise<Value> } {
    const sent = showIfAny(details);
    const event = actor.scene.timeline.add({ kind, ...placeOf(actor), text, sent });
    // The far side does the work: it finishes what it began, and keeps true time.
    const result = actor.life ? actAs({ ...actor, life: undefined }, work) : work();
    result.then(
      (value) => event.result = showIfAny(shown(value)),
      (error) => event.result = messageOf(error),
    );
    return { event, result };
  }

  #strikes({ scene, task }: Actor, rate: number): boolean {
    return rate > 0 && !scene.calm && !task.calm && task.random("faults").chance(rate);
  }
}
