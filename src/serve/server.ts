import { KeelsonError, messageOf } from "../core/mod.ts";
import { settlesWithin } from "./deadline.ts";
import type { ServerSettings } from "./options.ts";

/** A server, which a `Container` can start and stop. */
export interface Server extends AsyncDisposable {
  /** The port it listens on. Before the first start, the port that was asked for. */
  readonly port: number;
  /** Where it listens, as in `http://127.0.0.1:8000`. */
  readonly url: string;
  /** Listens, or rejects with the code `LISTEN_FAILED`. It does nothing if it is listening. */
  start(): Promise<void>;
  /** Takes no more work, lets the rest finish until `shutdownTimeout`, then cuts connections. */
  stop(): Promise<void>;
}

/** A server that is listening. */
export interface Listening {
  readonly port: number;
  /** Takes no more work, and resolves when the rest is done. */
  drain(): Promise<unknown>;
  /** Cuts whatever is left. */
  destroy(): unknown;
}

/** Gives a way of listening its lifecycle. */
export function serverOf(
  scheme: string,
  settings: ServerSettings,
  listen: () => Listening | Promise<Listening>,
): Server {
  const { hostname, clock, shutdownMs, logger } = settings;
  const host = hostname.includes(":") ? `[${hostname}]` : hostname;
  let { port } = settings;
  let listening: Listening | undefined;
  let turn: Promise<unknown> = Promise.resolve();

  /** A signal can ask for a stop while the start is still under way, so the two take turns. */
  function inTurn(work: () => Promise<void>): Promise<void> {
    const result = turn.then(work);
    turn = result.catch(() => {});
    return result;
  }

  async function start(): Promise<void> {
    try {
      listening ??= await listen();
      port = listening.port;
    } catch (cause) {
      const message = `Could not listen on ${host}:${settings.port}: ${messageOf(cause)}`;
      throw new KeelsonError("LISTEN_FAILED", message, { cause });
    }
  }

  async function stop(): Promise<void> {
    const stopping = listening;
    if (stopping === undefined) return;
    listening = undefined;
    if (!await settlesWithin(clock, shutdownMs, stopping.drain())) {
      logger.warn("shutdown timed out, so connections were cut", { port, shutdownMs });
    }
    await stopping.destroy();
  }

  return {
    get port(): number {
      return port;
    },
    get url(): string {
      return `${scheme}://${host}:${port}`;
    },
    start: () => inTurn(start),
    stop: () => inTurn(stop),
    [Symbol.asyncDispose]: () => inTurn(stop),
  };
}
