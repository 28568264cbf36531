import { SimulatedClock } from "../../src/core/mod.ts";
import { parsePlan, runLoad, runPlan } from "../../src/load/mod.ts";

export const constant = (arrivalRate, duration) => [{ type: "constant", duration, arrivalRate }];

/** Runs a load in simulated time. The scenario gets the clock as its second argument. */
export function simulate({ scenario = () => 200, clock = new SimulatedClock(), ...options }) {
  return clock.run(runLoad({ ...options, clock, scenario: (context) => scenario(context, clock) }));
}

/** Calls that take from 1 to 100 ms, of which every tenth fails. */
export async function varied({ iteration }, clock) {
  await clock.sleep(1 + iteration % 100);
  return iteration % 10 === 0 ? 503 : 200;
}

export function shardsOf(count, options) {
  return Promise.all(
    Array.from(
      { length: count },
      (_, at) => simulate({ ...options, shard: { index: at + 1, count } }),
    ),
  );
}

export const PINNED = {
  name: "pinned",
  phases: constant(100, "3s"),
  scenario: varied,
  thresholds: { errorRate: 0.1, maxP99Latency: "90ms" },
};

export const failing = ({ thresholds }) =>
  thresholds.filter(({ pass }) => !pass).map(({ description }) => description);
export const warned = ({ warnings }) => warnings.map(({ code }) => code);
export const partOf = ({ parts }, name) => parts.find((part) => part.name === name);
export const bytesOf = (text) => typeof text === "string" ? new TextEncoder().encode(text) : text;

/** A transport that keeps what it was `sent`. `answer` gives `{ status, headers, body, ms }`. */
export function fakeTransport(clock, answer = () => ({})) {
  const sent = [];
  const prepare = ({ method, origin, path, headers, body }) => async (signal, meter) => {
    const text = new TextDecoder().decode(body);
    const request = {
      method,
      url: origin + path,
      headers: Object.fromEntries(headers),
      body: text,
      bytes: body,
    };
    sent.push(request);
    meter.sent(text.length, false);
    const reply = await answer(request) ?? {};
    await clock.sleep(reply.ms ?? 1, { signal });
    const json = typeof reply.body === "object" ? JSON.stringify(reply.body) : reply.body;
    return { status: reply.status ?? 200, headers: reply.headers ?? [], body: bytesOf(json ?? "") };
  };
  return { kind: "fake", prepare, sent };
}

/** Reads a plan of `count` arrivals, ten a second, beside its `files`. The YAML starts on line 2. */
export function planOf(yaml, { count = 1, files = {}, ...options } = {}) {
  const phases = `phases: [{ type: constant, duration: ${count * 100}ms, arrivalRate: 10 }]`;
  return parsePlan(`${phases}\n${yaml}`, { readFile: (path) => bytesOf(files[path]), ...options });
}

/** Runs a plan in simulated time, and gives its `report` and what was `sent`. */
export async function play(plan, { answer, ...options } = {}) {
  const clock = new SimulatedClock();
  const transport = fakeTransport(clock, answer);
  return {
    report: await clock.run(runPlan(plan, { ...options, transport, clock })),
    sent: transport.sent,
  };
}
