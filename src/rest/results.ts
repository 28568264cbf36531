import type { StandardSchemaV1 } from "@standard-schema/spec";
import { KeelsonError, NotFoundError } from "../core/mod.ts";
import { describeValue } from "../internal/mod.ts";
import type { RestResponse } from "./response.ts";

/** How one step of a pipeline ended. Test `ok` to find out which fields it has. */
export type StepResult =
  & {
    /** The step's name. */
    readonly name: string;
    /** Whether it never ran, because a dependency failed or the pipeline stopped. */
    readonly skipped: boolean;
    /** The attempts that were made. */
    readonly attempts: number;
    /** The time that it took, retries included. */
    readonly latencyMs: number;
  }
  & (
    | { readonly ok: true; readonly response: RestResponse }
    | { readonly ok: false; readonly error: unknown }
  );

/** The steps of a pipeline that have ended. */
export interface PipelineResults<Name extends string = string> {
  /** Whether all of them succeeded. */
  readonly ok: boolean;
  /** Their names, wave by wave. */
  readonly names: Name[];
  /** How a step ended. Throws a `NotFoundError` if it has not. */
  get(name: Name): StepResult;
  /** The JSON of a step's response. Rejects with the step's error if it failed or was skipped. */
  json<Value = unknown>(name: Name, schema?: StandardSchemaV1<unknown, Value>): Promise<Value>;
}

/** A pipeline that stopped. Its `cause` is the first step's error, or a wave's `TimeoutError`. */
export class PipelineError extends KeelsonError<"PIPELINE_FAILED"> {
  /** The class's name. */
  override name = "PipelineError";
  readonly #results: PipelineResults;

  /** Makes an error with the code `PIPELINE_FAILED`. */
  constructor(message: string, results: PipelineResults, options?: ErrorOptions) {
    super("PIPELINE_FAILED", message, options);
    this.#results = results;
  }

  /** Every step, with those that never ran marked as skipped. */
  get results(): PipelineResults {
    return this.#results;
  }
}

/** A read-only view of `ended`. */
export function resultsOf<Name extends string>(
  ended: ReadonlyMap<Name, StepResult>,
): PipelineResults<Name> {
  function get(name: Name): StepResult {
    const result = ended.get(name);
    if (result) return result;
    throw new NotFoundError(`No step named ${describeValue(name)} has ended`);
  }
  return {
    get ok() {
      return [...ended.values()].every(({ ok }) => ok);
    },
    get names() {
      return [...ended.keys()];
    },
    get,
    async json(name, schema) {
      const result = get(name);
      if (!result.ok) throw result.error;
      return await result.response.json(schema);
    },
  };
}
