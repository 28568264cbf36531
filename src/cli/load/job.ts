import { readFileSync, statSync } from "node:fs";
import { dirname, resolve } from "node:path";
import process from "node:process";
import { formatDuration, parseDuration } from "../../core/mod.ts";
import { decodeText } from "../../internal/mod.ts";
import {
  type CapacitySettings,
  type CapacityStageOptions,
  fetchTransport,
  type LoadPlan,
  type LoadReport,
  type LoadRunOptions,
  parsePlan,
  PlanError,
  runModules,
  runPlan,
  type Thresholds,
  transcribed,
  type Transport,
} from "../../load/mod.ts";
import { socketTransport } from "../../load/socket/mod.ts";
import { cannotRead, readInput } from "../input.ts";
import { print } from "../terminal.ts";
import { refuse, type RunFlags } from "./flags.ts";
import { DEFAULT_RATE, overridePlan, overrideSettings } from "./overrides.ts";
import { importScript, isScript, isUrl, type Script } from "./script.ts";
import { StrayErrors } from "./strays.ts";

/** All that it takes to make a run, in a form that can be posted to a thread. */
export interface Job {
  /** A URL, or the path of a plan or a script. */
  source: string;
  /** The bytes of a plan, which may have come from standard input. */
  plan?: Uint8Array;
  flags: RunFlags;
  scriptFlags?: Script["flags"];
  isSearch: boolean;
}

export type RunOptions =
  & Pick<LoadRunOptions, "shard" | "startAt" | "seed" | "signal" | "onProgress" | "onResult">
  & Partial<CapacityStageOptions>;

/** Makes runs of one job. */
export interface Runner {
  run(options: RunOptions): Promise<LoadReport>;
}

/** A job that has been checked. */
export interface Prepared extends Runner {
  /** The files that it reads. */
  inputs: string[];
  capacity?: CapacitySettings;
  thresholds?: Thresholds;
  seed?: number;
}

export const MAX_INPUT_BYTES = 2 ** 20;
const MAX_DATA_BYTES = 64 * 2 ** 20;
/** On the command line, these are reason enough to turn templates on. */
const BUILT_IN = /\{\{\s*(seq|uuid|random(Int|String)\s[^{}]*)\s*\}\}/;
const REQUEST_FLAGS = [
  "url",
  "method",
  "header",
  "body",
  "bodyFile",
  "status",
  "data",
  "templates",
] as const;

/** Runs `work` over connections of its own, so that one stage of a search leaves none to the next. */
async function withTransport(
  flags: RunFlags,
  secrets: readonly string[] | undefined,
  work: (transport: Transport) => Promise<LoadReport>,
): Promise<LoadReport> {
  const [ca, cert, key] = await Promise.all(
    [flags.ca, flags.cert, flags.key].map(async (path) =>
      path === undefined ? path : decodeText(await readInput(path, MAX_INPUT_BYTES))
    ),
  );
  const { insecure, resolve = [], http2 = flags.transport === "http2" } = flags;
  await using sockets = flags.transport === "fetch"
    ? undefined
    : socketTransport({ ca, cert, key, insecure, http2, resolve: Object.fromEntries(resolve) });
  const transport = sockets ?? fetchTransport();
  const write = flags.json ? (text: string) => process.stderr.write(`${text}\n`) : print;
  return await work(flags.dryRun ? transcribed(transport, { write, secrets }) : transport);
}

function readData(path: string): Uint8Array {
  try {
    if (statSync(path).size <= MAX_DATA_BYTES) return readFileSync(path);
    throw new Error(`it is larger than ${MAX_DATA_BYTES} bytes`);
  } catch (cause) {
    throw cannotRead(path, cause);
  }
}

function preparePlan(
  { source, plan: bytes, flags, isSearch }: Job,
  warn: (message: string) => void,
): Prepared {
  const inputs: string[] = [];
  const withoutPlace = (message: string): string => message.replace(/^plan:\d+: /, "");
  let plan: LoadPlan;
  try {
    plan = parsePlan(bytes ?? "{}", {
      ...bytes ? { file: source, url: flags.url } : { url: source },
      env: process.env,
      onWarning: (message) => warn(bytes ? message : withoutPlace(message)),
      readFile(path): Uint8Array {
        inputs.push(resolve(dirname(source), path));
        return readData(inputs.at(-1)!);
      },
      adjust(plan): void {
        const hasLoad = bytes || isSearch || (flags.connections ?? flags.requests) !== undefined;
        overridePlan(plan, hasLoad ? flags : { ...flags, rate: flags.rate ?? DEFAULT_RATE });
        if (!bytes && BUILT_IN.test(`${source} ${flags.header} ${flags.body}`)) {
          plan.templates = true;
        }
        if (isSearch) plan.capacity ??= {};
        // These flags ask for one run.
        else if (flags.dryRun || (flags.rate ?? flags.connections ?? flags.requests)) {
          delete plan.capacity;
        }
        if (flags.dryRun && !plan.closed && !plan.phases) {
          plan.closed = { connections: 1, requests: 1 };
        }
      },
    });
  } catch (cause) {
    throw !bytes && cause instanceof PlanError
      ? new Error(withoutPlace(cause.message), { cause })
      : cause;
  }
  const { capacity, thresholds, seed, secrets } = plan;
  const run = (options: RunOptions): Promise<LoadReport> =>
    withTransport(flags, secrets, (transport) =>
      runPlan(plan, {
        ...options,
        firstIteration: (plan.firstIteration ?? 0) + (options.firstIteration ?? 0),
        transport,
        dryRun: flags.dryRun,
      }));
  return { inputs, capacity, thresholds, seed, run };
}

async function prepareScript({ source, flags, scriptFlags }: Job): Promise<Prepared> {
  refuse(flags, REQUEST_FLAGS, "is for plans, not scripts");
  const script = await importScript(source);
  const { duration: ownDuration, ...settings } = script.settings;
  const duration = flags.duration ?? ownDuration;
  if (ownDuration !== undefined && (settings.phases ?? settings.closed)) {
    throw new TypeError(
      "settings.duration cannot stand beside phases or closed, which have their own",
    );
  }
  overrideSettings(settings, {
    ...flags,
    duration: duration === undefined ? duration : formatDuration(parseDuration(duration)),
  });
  async function run({ onResult, ...options }: RunOptions): Promise<LoadReport> {
    using strays = new StrayErrors();
    const shape = options.phases ? { closed: undefined } : {};
    const isShaped = (options.phases ?? settings.phases ?? settings.closed) !== undefined;
    return await withTransport(flags, settings.secrets, (transport) =>
      runModules(script.modules, {
        ...settings,
        ...shape,
        ...options,
        firstIteration: (settings.firstIteration ?? 0) + (options.firstIteration ?? 0),
        duration: isShaped ? undefined : duration,
        timeout: flags.timeout ?? settings.timeout,
        flags: scriptFlags,
        transport,
        dryRun: flags.dryRun,
        onResult(report) {
          report.warnings.push(...strays.warnings());
          return onResult?.(report);
        },
      }));
  }
  return { inputs: [], thresholds: settings.thresholds, seed: settings.seed, run };
}

/** Reads and checks all that a job names. It sends nothing. */
export async function prepare(job: Job, warn: (message: string) => void): Promise<Prepared> {
  const { source, flags } = job;
  if (flags.transport === "fetch") {
    refuse(flags, ["ca", "insecure", "cert", "key", "resolve"], "needs the socket transport");
  }
  if (isScript(source)) return await prepareScript(job);
  refuse(flags, ["reportPath"], "is for scripts, not plans");
  if (isUrl(source)) refuse(flags, ["url"], "is for a plan, and a URL was given already");
  return preparePlan(job, warn);
}
