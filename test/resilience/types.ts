// Never run: test/e2e/types.test.ts gives it to `deno check`.
import {
  bulkhead,
  circuitBreaker,
  compose,
  fallback,
  rateLimiter,
  retry,
  timeout,
} from "../../src/resilience/mod.ts";
import { exactly } from "../support/types.ts";

const work = () => Promise.resolve(1);
const guarded = compose(
  retry(),
  rateLimiter({ rate: 1 }),
  circuitBreaker(),
  bulkhead(),
  timeout(1),
);

const own = { run: retry().run };

exactly<number>()(await guarded.run(work));
exactly<number>()(await compose(own, retry()).run(work));
exactly<number | string>()(await compose(fallback((): string => "none"), guarded).run(work));
exactly<number | undefined>()(await compose(fallback(() => undefined), retry()).run(work));
