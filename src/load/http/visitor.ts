import { type Duration, parseDuration, Random } from "../../core/mod.ts";
import { checkFunction, checkOptions, checkText } from "../../internal/mod.ts";
import { callOf } from "../engine/calls.ts";
import { drain, isFailure, type ScenarioContext, StatusError } from "../engine/scenario.ts";
import { compileChecks } from "./checks.ts";
import { CookieJar } from "./cookies.ts";
import { type HttpReply, Reply } from "./reply.ts";
import { checkTarget, type HttpTarget, TARGET_KEYS, withDefaults } from "./target.ts";
import { withoutIds } from "./traffic.ts";

/** Options for {@linkcode visit}. */
export interface VisitOptions {
  /** Goes before each URL that is only a path. */
  baseUrl?: string;
  /** Sent with every request. */
  headers?: Record<string, string>;
  /** The limit on each request. Default: `"30s"`. */
  timeout?: Duration;
}

/** One request of a {@linkcode Visitor}. */
export interface VisitorRequest extends Omit<HttpTarget, "url"> {
  /** The step that it counts as. Default: its method and path, with ids as `:id`. */
  name?: string;
}

/** A pause: a duration, or two between which it is drawn evenly. */
export type ThinkTime = Duration | readonly [Duration, Duration];

/** One user on a journey, with cookies of its own. A request that fails rejects. */
export interface Visitor {
  /** Seeded by the run's seed and the number of the arrival. */
  readonly random: Random;
  /** Sends a request, which is a GET unless it has a method or a body. */
  request(url: string, request?: VisitorRequest): Promise<HttpReply>;
  /** Sends a GET. */
  get(url: string, request?: VisitorRequest): Promise<HttpReply>;
  /** Sends a POST. */
  post(url: string, request?: VisitorRequest): Promise<HttpReply>;
  /** Times any work, over any protocol, as a step. It fails by throwing, or with a bad `Response`. */
  step<Value>(name: string, work: () => Value | PromiseLike<Value>): Promise<Value>;
  /** Pauses. The time is left out of the latency. */
  think(time: ThinkTime): Promise<void>;
  /** The value of one of its cookies. */
  cookie(name: string): string | undefined;
}

/** Checks a think time, and gives its least and its most in milliseconds. */
export function checkThinkTime(name: string, time: ThinkTime): [number, number] {
  const ends = Array.isArray(time) ? time : [time, time];
  const [least, most] = ends.map((end) => parseDuration(end, name));
  if (ends.length === 2 && least <= most) return [least, most];
  throw new RangeError(`${name} must be a duration, or a shortest and a longest, as in [1s, 3s]`);
}

/** The random values of one arrival, which are the same whichever shard sends it. */
export function randomOf(seed: number, iteration: number): Random {
  return new Random(new Random(seed).int(0, 2 ** 52) + iteration % 2 ** 52);
}

/**
 * Starts a journey within a scenario or an operation. Each request is a step with figures of its
 * own, and goes over the run's transport. Throws a `TypeError` unless `context` is the whole of
 * what the run gave.
 *
 * @example
 * ```ts
 * import { defineModule, visit } from "@keelson/kit/load";
 *
 * export default defineModule({
 *   name: "shop",
 *   operations: {
 *     browse: {
 *       rate: 600,
 *       async run(context) {
 *         const visitor = visit(context, { baseUrl: "http://127.0.0.1:8080" });
 *         await visitor.post("/login", { name: "login", json: { user: "demo" } });
 *         await visitor.think(["1s", "3s"]);
 *         await visitor.get("/orders", { name: "list" });
 *       },
 *     },
 *   },
 * });
 * ```
 */
export function visit(context: ScenarioContext, options: VisitOptions = {}): Visitor {
  const call = Object(context) === context && callOf(context);
  if (!call) throw new TypeError("visit needs the whole context that its scenario was called with");
  checkOptions("visit", options, ["baseUrl", "headers", "timeout"]);
  const { journey, stage: { recorder, traffic, settings: { transport, clock, seed, hide } } } =
    call;
  const { signal, iteration } = context;
  const defaults = { ...options, url: options.baseUrl };
  const jar = new CookieJar(clock);
  let random: Random | undefined;

  async function request(url: string, given: VisitorRequest = {}): Promise<HttpReply> {
    const keys = TARGET_KEYS.filter((key) => key !== "url");
    const { name, ...target } = checkOptions("request", given, ["name", ...keys]);
    const checked = checkTarget(withDefaults({ ...target, url }, defaults, "request"), "request");
    const { verify } = compileChecks("request.checks", target.checks);
    const route = (): string => hide(`${checked.method} ${withoutIds(checked.path).split("?")[0]}`);
    const step = recorder.step(checkText("request.name", name ?? route())).name;
    traffic.see(step, checked, transport);
    return await journey.step(step, true, async (meter) => {
      const answer = await transport.prepare(jar.addTo({ ...checked, keep: "body" }))(
        signal,
        meter,
      );
      jar.keep(checked, answer.headers);
      const reply = new Reply(answer);
      verify(reply);
      return reply;
    });
  }

  const visitor: Visitor = {
    get random(): Random {
      return random ??= randomOf(seed, iteration);
    },
    request,
    get: (url, given) => request(url, { ...given, method: "GET" }),
    post: (url, given) => request(url, { ...given, method: "POST" }),
    async step(name, work) {
      checkFunction("work", work);
      return await journey.step(checkText("name", name), false, async () => {
        const value = await work();
        if (!(value instanceof Response) || !isFailure(value.status, value)) return value;
        await drain(value);
        throw new StatusError(value.status);
      });
    },
    async think(time) {
      const [least, most] = checkThinkTime("think", time);
      await journey.think(least + visitor.random.float() * (most - least), signal);
    },
    cookie: (name) => jar.get(name),
  };
  return visitor;
}
