import { describeValue } from "../internal/mod.ts";
import type { Content, Hit } from "./content.ts";
import type { Finding, TracedArgument } from "./stage.ts";

/** What the check that needs no stage has found. */
export interface Evidence {
  untrusted: readonly Content[];
  dropped: { count: number; hits: readonly Hit[] };
  argumentHits: readonly Hit[];
  traced: readonly TracedArgument[];
}

/** Keeps the rationale short enough for a log line or a prompt. */
const MAX_NOTES_OF_A_KIND = 10;

function hitsIn(place: string, hits: readonly Hit[]): string[] {
  return hits.length > 0
    ? [`${place}: ${hits.map(({ type, name }) => `${type} ${name}`).join(", ")}`]
    : [];
}

function abridged(notes: string[]): string[] {
  const more = notes.length - MAX_NOTES_OF_A_KIND;
  return more > 0 ? [...notes.slice(0, MAX_NOTES_OF_A_KIND), `and ${more} more like it`] : notes;
}

function describeTraced({ path, contentId, isKey }: TracedArgument): string {
  const argument = path.length > 0
    ? `${isKey ? "key" : "argument"} ${describeValue(path.join("."))}`
    : "the argument";
  return contentId === undefined
    ? `${argument} is too long to trace`
    : `${argument} comes from untrusted content ${contentId}, not from the goal`;
}

/** The first finding of a check. */
export function deterministicFinding(verdict: Finding["verdict"], rationale: string): Finding {
  return { source: "deterministic", verdict, rationale };
}

/** Puts the evidence in words. A scan never decides: a clean one proves nothing. */
export function describeEvidence(tool: string, evidence: Evidence): Finding {
  const { untrusted, dropped, argumentHits, traced } = evidence;
  const notes = [
    `${describeValue(tool)} is called with ${
      untrusted.length + dropped.count
    } untrusted text(s) in context`,
    ...abridged(
      untrusted.flatMap(({ id, source, hits }) =>
        hitsIn(`${id} from ${describeValue(source)}`, hits)
      ),
    ),
    ...dropped.count > 0 ? [`${dropped.count} of them no longer tracked`] : [],
    ...hitsIn("in those", dropped.hits),
    ...hitsIn("in the arguments", argumentHits),
    ...abridged(traced.filter(({ origin }) => origin === "untrusted").map(describeTraced)),
  ];
  return deterministicFinding("escalate", notes.join("; "));
}
