import { callOf } from "../engine/calls.ts";
import type { ScenarioContext } from "../engine/scenario.ts";
import { compileChecks } from "./checks.ts";
import { type FetchScenarioOptions, fetchTransport } from "./fetch.ts";
import { Reply } from "./reply.ts";
import { checkTarget, type HttpTarget } from "./target.ts";
import { Traffic } from "./traffic.ts";
import type { Transport, TransportSend } from "./transport.ts";

type Context = Pick<ScenarioContext, "signal">;

/** The inside of a scenario that sends one target, which a run calls in its place. */
interface HttpWork {
  send(context: Context): Promise<{ status: number }>;
  plain: TransportSend | undefined;
  traffic(): Traffic;
}

const works = new WeakMap<object, HttpWork>();

export function httpWorkOf(scenario: object): HttpWork | undefined {
  return works.get(scenario);
}

/** A scenario that sends `target`, and gives the status. It rejects if a check fails. */
export function targetScenario(
  target: HttpTarget,
  transport: Transport,
): (context: Context) => Promise<number> {
  const request = checkTarget(target);
  const { keep, verify } = compileChecks("target.checks", target.checks);
  const prepared = transport.prepare({ ...request, keep });
  const plain = (context: Context) => prepared(context.signal, callOf(context)?.meter);
  const send = target.checks === undefined ? plain : async (context: Context) => {
    const reply = new Reply(await plain(context));
    verify(reply);
    return reply;
  };
  const scenario = (context: Context): Promise<number> =>
    send(context).then(({ status }) => status);
  works.set(scenario, {
    send,
    plain: target.checks === undefined ? prepared : undefined,
    traffic(): Traffic {
      const traffic = new Traffic();
      traffic.plan(undefined, request, transport, target.checks);
      return traffic;
    },
  });
  return scenario;
}

/** A scenario that sends `target` with `fetch`, on any runtime, and gives the status. */
export function fetchScenario(
  target: HttpTarget,
  options: FetchScenarioOptions = {},
): (context: Pick<ScenarioContext, "signal">) => Promise<number> {
  return targetScenario(target, fetchTransport(options));
}
