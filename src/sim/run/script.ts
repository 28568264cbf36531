// A replay token is a stored format: "v1:SEED:COUNT" for the first COUNT steps that the seed
// chooses, or "v1:SEED:name@3,name@17" for the steps with those numbers alone. Version 2 is
// written alike, and runs with the scheduler that interleaves calls.
import { KeelsonError } from "../../core/mod.ts";
import { checkText, describeValue } from "../../internal/mod.ts";
import { MAX_STEPS } from "./definition.ts";

/** One step of a run. */
export interface SimulationStep {
  /** Its number in the full run, from 1, which with the seed decides all that it draws. */
  step: number;
  /** The name of its operation. */
  operation: string;
}

/** What to run: so many steps of the seed's choice, or exactly these. */
export interface Script {
  version: 1 | 2;
  seed: number;
  steps: number | readonly SimulationStep[];
}

const LATEST_VERSION = 2;

export function invalidReplay(reason: string): KeelsonError {
  return new KeelsonError("INVALID_REPLAY", `Cannot replay: ${reason}`);
}

/** Safe between any quotes, in code or in a shell. */
function escapeName(name: string): string {
  return encodeURIComponent(name.toWellFormed())
    .replace(/[!'()*]/g, (char) => `%${char.charCodeAt(0).toString(16)}`);
}

export function formatToken({ version, seed, steps }: Script): string {
  const list = typeof steps === "number"
    ? steps
    : steps.map(({ operation, step }) => `${escapeName(operation)}@${step}`).join(",") || 0;
  return `v${version}:${seed}:${list}`;
}

function parseSteps(text: string): Script["steps"] | undefined {
  if (/^\d+$/.test(text)) return Number(text) <= MAX_STEPS ? Number(text) : undefined;
  const steps: SimulationStep[] = [];
  for (const part of text.split(",")) {
    const [, name, number] = /^([^@]*)@(\d+)$/.exec(part) ?? [];
    const step = Number(number);
    if (!(step > (steps.at(-1)?.step ?? 0) && step <= MAX_STEPS)) return undefined;
    try {
      steps.push({ step, operation: decodeURIComponent(name) });
    } catch {
      return undefined;
    }
  }
  return steps;
}

export function parseToken(token: string): Script {
  const [, version, rest = ""] = /^v(\d+):(.*)$/s.exec(checkText("token", token).trim()) ?? [];
  if (Number(version) > LATEST_VERSION) {
    throw invalidReplay(
      `the token is version ${version}, and this release reads up to version ${LATEST_VERSION}`,
    );
  }
  const [, seed, list = ""] = /^(-?\d+):(.+)$/.exec(rest) ?? [];
  const steps = parseSteps(list);
  if (Number(version) >= 1 && Number.isSafeInteger(Number(seed)) && steps !== undefined) {
    return { version: Number(version) as 1 | 2, seed: Number(seed), steps };
  }
  throw invalidReplay(`${describeValue(token)} is not a token such as "v1:42:open@1,close@7"`);
}
