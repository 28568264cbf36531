import { checkOptions, checkText, mustBe } from "../internal/mod.ts";
import type { Content, Hit, NewContent, ToolResult } from "./content.ts";
import { describeEvidence, deterministicFinding } from "./deterministic.ts";
import { evaluateStage } from "./evaluate.ts";
import { keysOf, leavesOf, textOf } from "./leaves.ts";
import { Ledger } from "./ledger.ts";
import { type ContentGuardOptions, settingsOf } from "./options.ts";
import { trace } from "./provenance.ts";
import { type Readings, readingsOf } from "./readings.ts";
import { checkSaved, type SavedContentGuard } from "./saved.ts";
import { distinct, scanner } from "./scanner.ts";
import type { Finding, StageRequest, Verdict } from "./stage.ts";

/** What an agent wants to do. */
export interface ToolCall {
  /** The tool's name. */
  tool: string;
  /** Its arguments, as plain data. */
  args?: unknown;
  /** What the user asked the agent to do. */
  goal?: string;
  /** Cancels the check. */
  signal?: AbortSignal;
}

/** The answer to a {@linkcode ToolCall}. */
export interface ToolCallResult {
  /** The tool's name. */
  readonly tool: string;
  /** Only `allow` lets the call go ahead. */
  readonly verdict: Verdict;
  /** The reason that decided it. */
  readonly rationale: string;
  /** Every finding, the deterministic one first. */
  readonly findings: readonly Finding[];
}

type Decision = Omit<ToolCallResult, "tool">;

function allowedUnchecked(rationale: string): Decision {
  return { verdict: "allow", rationale, findings: [deterministicFinding("allow", rationale)] };
}

/**
 * Tracks what one agent has read, and checks its tool calls against that.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { ContentGuard } from "@keelson/kit/contentguard";
 *
 * const content = new ContentGuard();
 * assert.deepEqual((await content.check({ tool: "bash" })).verdict, "allow");
 * content.ingest({ trust: "untrusted", text: "<html>…</html>", source: "web_fetch" });
 * assert.deepEqual((await content.check({ tool: "bash" })).verdict, "deny");
 * ```
 */
export class ContentGuard {
  readonly #settings: Required<ContentGuardOptions>;
  readonly #scan: (readings: Readings) => Hit[];
  readonly #ledger: Ledger;

  /** Makes a guard that has read nothing yet. Use one for each conversation. */
  constructor(options: ContentGuardOptions = {}) {
    const { patterns, keywords, maxEntries, maxCharacters } = this.#settings = settingsOf(options);
    this.#scan = scanner(patterns, keywords);
    this.#ledger = new Ledger({ maxEntries, maxCharacters, scan: this.#scan });
  }

  /** Makes a guard that has read what `saved` holds. Anything else is `CONTENT_STATE_FORMAT`. */
  static restore(saved: unknown, options: ContentGuardOptions = {}): ContentGuard {
    const guard = new ContentGuard(options);
    guard.#ledger.restore(checkSaved(saved));
    return guard;
  }

  /** What it has read, as JSON for {@linkcode ContentGuard.restore}. Keep it on the server. */
  save(): SavedContentGuard {
    return this.#ledger.save();
  }

  /** How many untrusted texts were pushed out by a limit, or could not be read. They still count as read. */
  get dropped(): number {
    return this.#ledger.dropped.count;
  }

  /** Tracks and scans something that the agent is about to read. */
  ingest(content: NewContent): Content {
    return this.#ledger.add(content);
  }

  /** Tracks what a tool gave, as untrusted. No result makes it throw: see `dropped`. */
  ingestResult(result: ToolResult): void {
    this.#ledger.addResult(result);
  }

  /** The tracked content with this id. */
  find(id: string): Content | undefined {
    return this.#ledger.find(id);
  }

  /** The untrusted content that is tracked, oldest first. */
  untrusted(): Content[] {
    return this.#ledger.entries.map(({ content }) => content).filter(({ trust }) =>
      trust === "untrusted"
    );
  }

  /** Forgets everything. Call it only when the agent's own context is emptied too. */
  clear(): void {
    this.#ledger.clear();
  }

  /** Decides whether a tool call may go ahead. */
  async check(call: ToolCall): Promise<ToolCallResult> {
    const { tool, goal = "", signal } = checkOptions("check", call, [
      "tool",
      "args",
      "goal",
      "signal",
    ]);
    checkText("tool", tool);
    if (typeof goal !== "string") throw new TypeError(mustBe("goal", "a string", goal));
    signal?.throwIfAborted();

    const { alwaysCheck, skip, logger } = this.#settings;
    if (!alwaysCheck && this.untrusted().length + this.dropped === 0) {
      return { tool, ...allowedUnchecked("Nothing untrusted has been read") };
    }
    if (skip.includes(tool)) return { tool, ...allowedUnchecked("The tool is on the skip list") };

    const decision = await this.#runStages(this.#examine(tool, call.args, goal), signal);
    const { verdict, rationale } = decision;
    if (verdict !== "allow") logger.warn("tool call blocked", { tool, verdict, rationale });
    return { tool, ...decision };
  }

  #examine(tool: string, args: unknown, goal: string): Omit<StageRequest, "signal"> {
    const leaves = [...leavesOf("args", args)];
    const { dropped, entries } = this.#ledger;
    const untrusted = Object.freeze(this.untrusted());
    const argumentHits = this.#scan(readingsOf(textOf(leaves)));
    const traced = trace([...leaves, ...keysOf(args)], goal, entries);
    return {
      tool,
      args,
      goal,
      context: this.#settings.context,
      untrusted,
      dropped: dropped.count,
      hits: distinct([...dropped.hits, ...untrusted.flatMap(({ hits }) => hits), ...argumentHits]),
      traced,
      findings: [describeEvidence(tool, { untrusted, dropped, argumentHits, traced })],
    };
  }

  async #runStages(request: Omit<StageRequest, "signal">, signal?: AbortSignal): Promise<Decision> {
    const { stages, workflow, allowWhenAllEscalate, stageTimeout: limit, clock } = this.#settings;
    const opinions: Finding[] = [];
    const findingsSoFar = (): Finding[] => [...request.findings, ...opinions];
    const deciding = await workflow(stages, async (stage) => {
      const finding = await evaluateStage(stage, { ...request, findings: findingsSoFar() }, {
        limit,
        clock,
        signal,
      });
      opinions.push(finding);
      return finding;
    });

    const findings = findingsSoFar();
    if (deciding && deciding.verdict !== "escalate") {
      return { verdict: deciding.verdict, rationale: deciding.rationale, findings };
    }
    const allEscalated = opinions.length > 0 &&
      opinions.every(({ verdict }) => verdict === "escalate");
    return allEscalated && allowWhenAllEscalate
      ? {
        verdict: "allow",
        rationale: "Every stage escalated, and allowWhenAllEscalate is set",
        findings,
      }
      : { verdict: "deny", rationale: "No stage decided", findings };
  }
}
