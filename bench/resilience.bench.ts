import * as cockatiel from "cockatiel";
import { bulkhead, circuitBreaker, compose, retry } from "../src/resilience/mod.ts";
import { compare } from "./support/compare.ts";

const CALLS = 1000;
const CALLERS = 10;

const ours = compose(
  retry({ attempts: 3 }),
  circuitBreaker({ failures: 5, resetAfter: "30s" }),
  bulkhead({ maxConcurrency: CALLERS }),
);
const theirs = cockatiel.wrap(
  cockatiel.retry(cockatiel.handleAll, {
    maxAttempts: 2,
    backoff: new cockatiel.ExponentialBackoff(),
  }),
  cockatiel.circuitBreaker(cockatiel.handleAll, {
    halfOpenAfter: 30_000,
    breaker: new cockatiel.ConsecutiveBreaker(5),
  }),
  cockatiel.bulkhead(CALLERS),
);

const work = ({ signal }: { signal: AbortSignal }) => Promise.resolve(signal.aborted ? 0 : 1);

async function repeat(
  call: () => Promise<number>,
  count: number,
): Promise<number> {
  let sum = 0;
  for (let made = 0; made < count; made++) sum += await call();
  return sum;
}

function together(call: () => Promise<number>): Promise<number[]> {
  return Promise.all(
    Array.from({ length: CALLERS }, () => repeat(call, CALLS / CALLERS)),
  );
}

await compare({
  name: "retry + circuit + bulkhead, one caller",
  operations: CALLS,
  ours: () => repeat(() => ours.run(work), CALLS),
  peers: { cockatiel: () => repeat(() => theirs.execute(work), CALLS) },
});

const { signal } = new AbortController();
await compare({
  name: `retry + circuit + bulkhead, ${CALLERS} callers with a signal`,
  operations: CALLS,
  ours: () => together(() => ours.run(work, { signal })),
  peers: { cockatiel: () => together(() => theirs.execute(work, signal)) },
});
