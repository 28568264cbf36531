import type { StandardSchemaV1 } from "@standard-schema/spec";
import { KeelsonError, messageOf, Random } from "../core/mod.ts";
import {
  checkFunction,
  checkInteger,
  checkNumber,
  checkOptions,
  checkSchema,
  checkText,
  describeValue,
  fieldProblems,
  mustBe,
  parseDuration,
  parsePositiveDuration,
} from "../internal/mod.ts";
import { type Backoff, backoff } from "../resilience/mod.ts";
import type { NewJob } from "./backend.ts";
import type { EnqueueOptions, JobDefinition, JobHandler, JobRetryOptions } from "./definitions.ts";
import type { JobQueueOptions } from "./options.ts";
import { parsePayload } from "./records.ts";

/** A definition with its defaults filled in. */
export interface JobKind {
  schema: StandardSchemaV1 | undefined;
  run: JobHandler | undefined;
  queue: string;
  priority: number;
  attempts: number;
  backoff: Backoff;
  timeoutMs: number;
}

const DEFINITION_OPTIONS = ["schema", "run", "queue", "priority", "retry", "timeout"] as const;
const RETRY_OPTIONS = ["attempts", "delay", "factor", "jitter", "maxDelay"] as const;
const ENQUEUE_OPTIONS = ["queue", "priority", "delay", "runAt", "uniqueKey", "attempts"] as const;
const INT32 = 2 ** 31 - 1;
const HOUR_MS = 3_600_000;
/** Well within what PostgreSQL and `Date` can hold. */
export const LONGEST_DELAY_MS = 100 * 365 * 24 * HOUR_MS;
const LATEST_TIME_MS = Date.UTC(9999, 0);

/** Returns `value` if PostgreSQL can store and index it unchanged. */
export function checkName(name: string, value: unknown, maxLength = 200): string {
  const text = checkText(name, value);
  if (text.length <= maxLength && text.isWellFormed() && !text.includes("\0")) return text;
  throw new RangeError(mustBe(name, `well-formed text of at most ${maxLength} characters`, value));
}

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

function jsonOf(name: string, payload: unknown): string | null {
  if (payload === undefined) return null;
  try {
    const text = JSON.stringify(payload);
    if (text !== undefined) return text;
  } catch (cause) {
    throw new TypeError(`The payload of ${name} is not JSON: ${messageOf(cause)}`, { cause });
  }
  throw new TypeError(mustBe(`The payload of ${name}`, "JSON", payload));
}

function kindOf(definition: JobDefinition, options: JobQueueOptions, random: Random): JobKind {
  const { schema, run, queue = "default", priority = 0, timeout = options.timeout } = definition;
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
  };
}

/** The kinds of job that one queue knows. */
export class Catalog {
  /** The names that have a handler. */
  readonly runnable: string[] = [];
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
      const definition = typeof handler === "function"
        ? { run: handler }
        : checkOptions(`The job ${describeValue(name)}`, handler, DEFINITION_OPTIONS);
      this.#kinds.set(checkName("A job's name", name), kindOf(definition, options, random));
      if (definition.run) this.runnable.push(name);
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
    const { queue, priority, delay, runAt, uniqueKey, attempts } = checkOptions(
      "enqueue()",
      options,
      ENQUEUE_OPTIONS,
    );
    if (delay !== undefined && runAt !== undefined) {
      throw new TypeError("Give delay or runAt, not both");
    }
    const runAtMs = runAt instanceof Date ? runAt.getTime() : runAt;
    return {
      name,
      queue: queue === undefined ? kind.queue : checkName("queue", queue),
      payload: this.#checkSize(name, jsonOf(name, payload)),
      priority: priority === undefined ? kind.priority : checkPriority(priority),
      maxAttempts: attempts === undefined ? kind.attempts : checkAttempts(attempts),
      uniqueKey: uniqueKey === undefined ? null : checkName("uniqueKey", uniqueKey, 500),
      delayMs: checkNumber("delay", parseDuration(delay ?? 0, "delay"), { max: LONGEST_DELAY_MS }),
      runAtMs: runAtMs === undefined
        ? null
        : checkNumber("runAt", runAtMs, { min: 0, max: LATEST_TIME_MS }),
    };
  }

  /** The schema sees the payload as the handler will get it: after its trip through JSON. */
  async prepare(name: string, payload: unknown, options: EnqueueOptions): Promise<NewJob> {
    const job = this.draft(name, payload, options);
    const { schema } = this.kind(name);
    if (schema) await validated(name, schema, parsePayload(job.payload));
    return job;
  }

  #checkSize(name: string, text: string | null): string | null {
    const max = this.#maxPayloadBytes;
    if (text === null || text.length * 3 <= max) return text;
    if (text.length <= max && new TextEncoder().encode(text).length <= max) return text;
    throw new KeelsonError("JOB_TOO_LARGE", `The payload of ${name} is larger than ${max} bytes`);
  }
}
