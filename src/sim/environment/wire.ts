import { messageOf } from "../../core/mod.ts";
import type { Fate } from "../network/conditions.ts";
import type { Ending, Trip } from "../network/exchange.ts";
import type { Answer } from "../network/handler.ts";
import type { Interceptor } from "../network/network.ts";
import { type Outage, type OutageOptions, Outages } from "../network/outages.ts";
import type { Outgoing } from "../network/outgoing.ts";
import { describeRequest, show } from "../timeline/describe.ts";
import type { TimelineEvent } from "../timeline/timeline.ts";
import { actAs, type Actor, currentActor, isDead, never, noteFault, placeOf } from "./actor.ts";
import type { Interleaver } from "./interleaver.ts";

const FAULTS: Record<string, string | undefined> = {
  dropped: "request dropped",
  lost: "reply lost",
  outage: "host unreachable",
  timeout: "timed out",
};

function withoutFaults(fate: Fate): Fate {
  return { ...fate, dropped: false, replyLost: false, duplicateMs: undefined };
}

/** A run's part in its network: who calls whom, in what order, and what the timeline shows. */
export class Wire implements Interceptor {
  /** The hosts that were called, and have no route. */
  readonly unrouted = new Set<string>();
  readonly #root: Actor;
  readonly #interleaver: Interleaver;
  readonly #onAnswer: (answer: Answer, outgoing: Outgoing) => void;
  readonly #partitions = new Map<string, Outages>();

  constructor(
    root: Actor,
    interleaver: Interleaver,
    onAnswer: (answer: Answer, outgoing: Outgoing) => void,
  ) {
    this.#root = root;
    this.#interleaver = interleaver;
    this.#onAnswer = onAnswer;
  }

  partition(one: string, other: string, options: Omit<OutageOptions, "mode">): Outage {
    const key = [one, other].sort().join(" ");
    const outages = this.#partitions.get(key) ?? new Outages(this.#root.scene.clock);
    this.#partitions.set(key, outages);
    return outages.add({ ...options, mode: "hang" });
  }

  healPartitions(): void {
    this.#partitions.clear();
  }

  onNoRoute(outgoing: Outgoing): void {
    this.unrouted.add(outgoing.url.host);
    this.#record(currentActor() ?? this.#root, outgoing).fault = "no such host";
  }

  carry(trip: Trip, send: (trip: Trip) => Promise<Ending>): Promise<Ending> {
    const actor = currentActor() ?? this.#root;
    const { life, task } = actor;
    life?.risk(task);
    if (isDead(actor)) return never();
    // A message that has left outlives its sender.
    const carrier = { scene: actor.scene, task };
    const ending = actAs(carrier, () => send(this.#follow(trip, actor, carrier)));
    if (!life) return ending;
    return ending.then((ended) => {
      life.risk(task);
      return isDead(actor) ? never() : ended;
    });
  }

  #follow({ to, outgoing, fate }: Trip, actor: Actor, carrier: Actor): Trip {
    const { scene, life } = actor;
    const event = this.#record(actor, outgoing);
    const pair = [life?.node.name, outgoing.url.host].sort().join(" ");
    const current = () => this.#partitions.get(pair)?.current() ?? to.outages.current();
    if (scene.calm) fate = withoutFaults(fate);
    if (fate.duplicateMs !== undefined && !fate.dropped) event.fault = "delivered twice";
    return {
      to: life ? { outages: { current }, server: to.server } : to,
      outgoing,
      fate,
      deliver: this.#interleaver.enabled
        ? (arrive) => this.#interleaver.shuffle(carrier, arrive)
        : undefined,
      onAnswer: (answer) => {
        event.result ??= String(answer.response.status);
        this.#onAnswer(answer, outgoing);
      },
      onEnd(ending): void {
        const { outcome, response, error } = ending;
        event.endMs = scene.clock.monotonic();
        // A caller that gave up first may have been waiting for a message that was lost.
        const hidden = fate.dropped ? "dropped" : fate.replyLost ? "lost" : current() && "outage";
        const fault = FAULTS[outcome === "aborted" && hidden || outcome];
        if (fault) noteFault(actor, "network");
        event.fault = fault ?? event.fault;
        if (!response) event.result ??= messageOf((error as Error | undefined)?.cause ?? error);
        else {
          event.result = String(response.status);
          ending.onRead = (value) => event.result = `${response.status} ${show(value)}`;
        }
      },
    };
  }

  #record(actor: Actor, outgoing: Outgoing): TimelineEvent {
    const { method, url } = outgoing;
    const text = `${method} ${url.href}`;
    const event = actor.scene.timeline
      .add({ kind: "request", ...placeOf(actor), to: url.host, text });
    describeRequest(outgoing, event);
    return event;
  }
}
