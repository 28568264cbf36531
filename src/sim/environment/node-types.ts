import type { Duration } from "../../core/mod.ts";
import type { FetchHandler } from "../network/handler.ts";
import type { RouteOptions } from "../network/network.ts";

/** Options for `sim.node`. The conditions are those of the way to it. */
export interface NodeOptions extends RouteOptions {
  /** The probability that it crashes just before or after each call that it makes. Default: 0. */
  crashRate?: number;
  /** How long it stays down after a crash by `crashRate` or `crashSoon`. Default: `"1s"`. */
  downtime?: Duration;
}

/** What a process does when it starts, and again after each crash. A worker may give no handler. */
export type NodeStart = () => FetchHandler | void | Promise<FetchHandler | void>;

/** A process that can crash. Its name is its host on the network. */
export interface SimulatedNode {
  /** Its name. */
  readonly name: string;
  /** Whether it has started, and has not crashed since. */
  readonly up: boolean;
  /** How often it has crashed. */
  readonly crashes: number;
  /** Kills it now, with its timers and work in flight. It stays down until `restart()`. */
  crash(): void;
  /** Kills it around one of its next `calls` calls, by default 4. It is back after `downtime`. */
  crashSoon(calls?: number): void;
  /** Starts it again. If it is up, it is killed first. */
  restart(): Promise<void>;
  /** Sets how far its wall clock is ahead, or behind as in `"-5m"`. Its timers do not notice. */
  skew(offset: Duration): void;
}
