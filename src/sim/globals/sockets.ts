// `fetch` goes to the run's network. Every other way to a socket is refused.
import { KeelsonError } from "../../core/mod.ts";
import type { Patch } from "../../internal/mod.ts";
import { type Actor, builtin } from "../environment/actor.ts";
import { owner, standIn } from "./owner.ts";
import { absorbed } from "./real-work.ts";

type Classes = Record<string, { prototype: object }>;

/** It fails the run too: code that catches it would pass for a service that copes. */
function refuse({ scene }: Actor, name: string): never {
  const error = new KeelsonError(
    "NOT_SIMULATED",
    `${name} would open a real socket. A run reaches hosts through fetch, and serves an app ` +
      "that sim.node or sim.network.route is given",
  );
  scene.fail(error);
  throw error;
}

export function patchSockets(patch: Patch): void {
  standIn(patch, globalThis, {
    fetch(actor, args, real): unknown {
      const [input, init] = args;
      const isLocal = /^(data|blob|file):/i.test(input?.url ?? String(input));
      if (isLocal || !actor.scene.fetch) return absorbed(actor, args, real);
      return actor.scene.fetch(input, init);
    },
  });

  const { Bun, Deno } = globalThis as { Bun?: object; Deno?: object };
  const ways: [string, object | undefined, string][] = [
    ["Deno", Deno, "connect connectTls listen listenTls listenDatagram serve resolveDns"],
    ["Bun", Bun, "connect listen serve udpSocket"],
    ["node:http", builtin("http"), "request get"],
    ["node:https", builtin("https"), "request get"],
    ["net.Socket", builtin<Classes>("net")?.Socket.prototype, "connect"],
    ["net.Server", builtin<Classes>("net")?.Server.prototype, "listen"],
    ["dgram.Socket", builtin<Classes>("dgram")?.Socket.prototype, "bind send"],
  ];
  for (const [label, target, names] of ways) {
    for (const name of names.split(" ")) {
      standIn(patch, target, { [name]: (actor) => refuse(actor, `${label}.${name}`) });
    }
  }
  for (const name of ["WebSocket", "EventSource"]) {
    patch(globalThis, name, (real) =>
      new Proxy(real, {
        construct(Real, args, target): object {
          const actor = owner();
          return actor ? refuse(actor, name) : Reflect.construct(Real, args, target);
        },
      }));
  }
}
