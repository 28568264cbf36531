import type { StandardSchemaV1 } from "@standard-schema/spec";
import { KeelsonError, Random } from "../core/mod.ts";
import {
  checkBoolean,
  checkFunction,
  checkInteger,
  checkNumber,
  checkOptions,
  checkSchema,
  describeValue,
  fieldProblems,
  mustBe,
  parseDuration,
  parsePositiveDuration,
} from "../internal/mod.ts";
import { type Backoff, backoff } from "../resilience/mod.ts";
import type { NewJob } from "./backend.ts";
import type {
  EnqueueOptions,
  JobDebounce,
  JobDefinition,
  JobHandler,
  JobRetryOptions,
} from "./definitions.ts";
import { jsonOf, parsePayload } from "./json.ts";
import { checkLimits, hasLimit, type StoredLimits } from "./limits.ts";
import type { JobQueueOptions } from "./options.ts";
import { checkDelay, checkKey, checkName, INT32 } from "./values.ts";

/** A definition with its defaults filled in. */
export interface JobKind {
  schema: StandardSchemaV1 | undefined;
  run: JobHandler | undefined;
  queue: string;
  priority: number;
  attempts: number;
  backoff: Backoff;
  timeoutMs: number;
  keepResult: boolean;
  concurrencyKey: JobDefinition["concurrencyKey"];
}

const DEFINITION_OPTIONS = [
  ...["schema", "run", "queue", "priority", "retry", "timeout"] as const,
  ...["limits", "concurrencyKey", "keepResult"] as const,
];
const RETRY_OPTIONS = ["attempts", "delay", "factor", "jitter", "maxDelay"] as const;
/** Those that can apply to many jobs at once. */
export const SHARED_OPTIONS = [
  "queue",
  "priority",
  "delay",
  "runAt",
  "attempts",
  "concurrencyKey",
] as const;
const ENQUEUE_OPTIONS = [...SHARED_OPTIONS, "uniqueKey", "debounce"] as const;
const HOUR_MS = 3_600_000;
const LATEST_TIME_MS = Date.UTC(9999, 0);

const checkPriority = (value: unknown): number =>
  checkInteger("priority", value, { min: -INT32, max: INT32 });
const checkAttempts = (value: unknown): number =>
  checkInteger("attempts", value, { min: 1, max: INT32 });

/** What the schema makes of a payload. Rejects with the code `JOB_INVALID`. */
export async function validated(
  name: string,
  schema: StandardSchemaV1,
  payload: unknown,
): Promise<unknown> {
  const result = await schema["~standard"].validate(payload);
  if (!result.issues) return result.value;
  const problems = fieldProblems(result.issues)
    .map(({ path, message }) => path ? `${path}: ${message}` : message);
  throw new KeelsonError(
    "JOB_INVALID",
    `The payload of ${name} is invalid: ${problems.join("; ")}`,
  );
}

const concurrencyKeyOf = (key: unknown): string =>
  checkKey("concurrencyKey", Number.isFinite(key) ? String(key) : key);

function debounced(debounce: JobDebounce): Pick<NewJob, "debounceKey" | "delayMs" | "maxWaitMs"> {
  const { key, wait, maxWait } = checkOptions("debounce", debounce, ["key", "wait", "maxWait"]);
  const delayMs = checkDelay("debounce.wait", wait);
  const maxWaitMs = maxWait === undefined ? undefined : checkDelay("debounce.maxWait", maxWait);
  if (maxWaitMs !== undefined && maxWaitMs < delayMs) {
    throw new RangeError(mustBe("debounce.maxWait", "no shorter than wait", maxWait));
  }
  return { debounceKey: checkKey("debounce.key", key), delayMs, maxWaitMs };
}

function kindOf(definition: JobDefinition, options: JobQueueOptions, random: Random): JobKind {
  const { schema, run, queue = "default", priority = 0, timeout = options.timeout } = definition;
  const { concurrencyKey, keepResult = options.keepResult ?? false } = definition;
  const layers = [definition.retry, options.retry]
    .map((layer = {}) => checkOptions("retry", layer, RETRY_OPTIONS));
  const setting = <Key extends keyof JobRetryOptions>(key: Key): JobRetryOptions[Key] =>
    layers[0][key] ?? layers[1][key];
  const delay = parseDuration(setting("delay") ?? "1s", "delay");
  return {
    schema: schema === undefined ? undefined : checkSchema("schema", schema),
    run: run === undefined ? undefined : checkFunction("run", run),
    queue: checkName("queue", queue),
    priority: checkPriority(priority),
    attempts: checkAttempts(setting("attempts") ?? 5),
    backoff: backoff({
      delay,
      factor: setting("factor") ?? 4,
      jitter: setting("jitter") ?? 0.2,
      maxDelay: setting("maxDelay") ?? Math.max(delay, HOUR_MS),
      random,
    }),
    timeoutMs: parsePositiveDuration(timeout ?? HOUR_MS, "timeout"),
    keepResult: checkBoolean("keepResult", keepResult),
    concurrencyKey: concurrencyKey === undefined
      ? undefined
      : checkFunction("concurrencyKey", concurrencyKey),
  };
}

/** The kinds of job that one queue knows. */
export class Catalog {
  /** The names that have a handler. */
  readonly runnable: string[] = [];
  /** The limits of those names. */
  readonly limits: StoredLimits[] = [];
  readonly #kinds = new Map<string, JobKind>();
  readonly #plain: JobKind;
  readonly #maxPayloadBytes: number;

  constructor(options: JobQueueOptions) {
    const { handlers = {}, random = new Random(), maxPayloadBytes = 2 ** 20 } = options;
    if (typeof handlers !== "object" || handlers === null || Symbol.iterator in handlers) {
      throw new TypeError(mustBe("handlers", "an object of handlers by job name", handlers));
    }
    this.#maxPayloadBytes = checkInteger("maxPayloadBytes", maxPayloadBytes, { min: 1 });
    this.#plain = kindOf({}, options, random);
    for (const [name, handler] of Object.entries(handlers)) {
      const definition: JobDefinition = typeof handler === "function"
        ? { run: handler }
        : checkOptions(`The job ${describeValue(name)}`, handler, DEFINITION_OPTIONS);
      this.#kinds.set(checkName("A job's name", name), kindOf(definition, options, random));
      const limits = checkLimits(name, definition.limits ?? {});
      if (!definition.run) continue;
      this.runnable.push(name);
      if (hasLimit(limits)) this.limits.push(limits);
    }
  }

  kind(name: string): JobKind {
    const kind = this.#kinds.get(name);
    if (kind) return kind;
    checkName("A job's name", name);
    if (this.#kinds.size === 0) return this.#plain;
    const known = [...this.#kinds.keys()].join(", ");
    throw new RangeError(`There is no job named ${describeValue(name)}; the jobs are ${known}`);
  }

  /** Checks all but the schema, which can be asynchronous. */
  draft(name: string, payload: unknown, options: EnqueueOptions): NewJob {
    const kind = this.kind(name);
    checkOptions("enqueue()", options, ENQUEUE_OPTIONS);
    const { queue, priority, delay, runAt, uniqueKey, attempts, concurrencyKey, debounce } =
      options;
    if (delay !== undefined && runAt !== undefined) {
      throw new TypeError("Give delay or runAt, not both");
    }
    if (debounce !== undefined && (delay ?? runAt ?? uniqueKey) !== undefined) {
      throw new TypeError("debounce cannot be given with delay, runAt or uniqueKey");
    }
    const runAtMs = runAt instanceof Date ? runAt.getTime() : runAt;
    const job: NewJob = {
      name,
      queue: queue === undefined ? kind.queue : checkName("queue", queue),
      payload: jsonOf(`The payload of ${name}`, payload, this.#maxPayloadBytes),
      priority: priority === undefined ? kind.priority : checkPriority(priority),
      maxAttempts: attempts === undefined ? kind.attempts : checkAttempts(attempts),
      delayMs: checkDelay("delay", delay ?? 0),
    };
    if (uniqueKey !== undefined) job.uniqueKey = checkKey("uniqueKey", uniqueKey);
    if (concurrencyKey !== undefined) job.concurrencyKey = concurrencyKeyOf(concurrencyKey);
    if (runAtMs !== undefined) {
      job.runAtMs = checkNumber("runAt", runAtMs, { min: 0, max: LATEST_TIME_MS });
    }
    return debounce === undefined ? job : { ...job, ...debounced(debounce) };
  }

  /** The schema and the key see the payload as the handler will: after its trip through JSON. */
  async prepare(name: string, payload: unknown, options: EnqueueOptions): Promise<NewJob> {
    const job = this.draft(name, payload, options);
    const { schema, concurrencyKey } = this.kind(name);
    if (!schema && !concurrencyKey) return job;
    const stored = parsePayload(job.payload);
    const received = schema ? await validated(name, schema, stored) : stored;
    if (concurrencyKey) job.concurrencyKey ??= concurrencyKeyOf(concurrencyKey(received));
    return job;
  }
}
