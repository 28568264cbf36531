import { type Clock, type Duration, type Logger, silentLogger, systemClock } from "../core/mod.ts";
import {
  checkBoolean,
  checkFunction,
  checkInteger,
  checkOptions,
  checkText,
  mustBe,
  parsePositiveDuration,
} from "../internal/mod.ts";
import type { Content, Hit, NewContent } from "./content.ts";
import { describeEvidence, deterministicFinding } from "./deterministic.ts";
import { evaluateStage } from "./evaluate.ts";
import { leavesOf, textOf } from "./leaves.ts";
import { Ledger } from "./ledger.ts";
import { trace } from "./provenance.ts";
import { type Readings, readingsOf } from "./readings.ts";
import { distinct, scanner } from "./scanner.ts";
import type { Finding, Stage, StageRequest, Verdict } from "./stage.ts";
import { escalatory, type Workflow } from "./workflows.ts";

/** Options for {@linkcode ContentGuard}. */
export interface ContentGuardOptions {
  /** Who judges a call once untrusted content has been read. With none, such a call is denied. */
  stages?: readonly Stage[];
  /** How their opinions combine. Default: {@linkcode escalatory}. */
  workflow?: Workflow;
  /** Allows a call when every stage escalates. Default: `false`. */
  allowWhenAllEscalate?: boolean;
  /** Runs the stages even before anything untrusted has been read. Default: `false`. */
  alwaysCheck?: boolean;
  /** Tools that are allowed unchecked, because they can do no harm. */
  skip?: readonly string[];
  /** More patterns by name, in RE2 syntax. Letter case is ignored. */
  patterns?: Readonly<Record<string, string | RegExp>>;
  /** More keywords. */
  keywords?: readonly string[];
  /** Facts for the stages, such as the scope of the work. */
  context?: Readonly<Record<string, string>>;
  /** How long a stage may take. Default: `"30s"`. */
  stageTimeout?: Duration;
  /** How many texts are tracked. Default: 1,000. */
  maxEntries?: number;
  /** How many characters are tracked in all. Default: 16,000,000. */
  maxCharacters?: number;
  /** Warned of each call that is not allowed. Default: silent. */
  logger?: Logger;
  /** Times the stages. */
  clock?: Clock;
}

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

function checkStages(stages: readonly Stage[]): Stage[] {
  if (!Array.isArray(stages)) throw new TypeError(mustBe("stages", "an array", stages));
  return stages.map((stage, index) => {
    checkText(`stages[${index}].name`, stage?.name);
    checkFunction(`stages[${index}].evaluate`, stage.evaluate);
    if (stage.timeout !== undefined) {
      parsePositiveDuration(stage.timeout, `stages[${index}].timeout`);
    }
    return stage;
  });
}

function allowedUnchecked(rationale: string): Decision {
  return { verdict: "allow", rationale, findings: [deterministicFinding("allow", rationale)] };
}

/**
 * Tracks what one agent has read, and checks its tool calls against that.
 *
 * @example
 * ```ts
 * import { assertEquals } from "@std/assert";
 * import { ContentGuard } from "@keelson/kit/contentguard";
 *
 * const content = new ContentGuard();
 * assertEquals((await content.check({ tool: "bash" })).verdict, "allow");
 * content.ingest({ trust: "untrusted", text: "<html>…</html>", source: "web_fetch" });
 * assertEquals((await content.check({ tool: "bash" })).verdict, "deny");
 * ```
 */
export class ContentGuard {
  readonly #settings: Required<
    Omit<ContentGuardOptions, "patterns" | "keywords" | "maxEntries" | "maxCharacters">
  >;
  readonly #scan: (readings: Readings) => Hit[];
  readonly #ledger: Ledger;

  /** Makes a guard that has read nothing yet. Use one for each conversation. */
  constructor(options: ContentGuardOptions = {}) {
    const { skip = [], maxEntries = 1000, maxCharacters = 16_000_000 } = checkOptions(
      "ContentGuard",
      options,
      [
        "stages",
        "workflow",
        "allowWhenAllEscalate",
        "alwaysCheck",
        "skip",
        "patterns",
        "keywords",
        "context",
        "stageTimeout",
        "maxEntries",
        "maxCharacters",
        "logger",
        "clock",
      ],
    );
    if (!Array.isArray(skip)) throw new TypeError(mustBe("skip", "an array of tool names", skip));
    this.#settings = {
      stages: checkStages(options.stages ?? []),
      workflow: checkFunction("workflow", options.workflow ?? escalatory),
      allowWhenAllEscalate: checkBoolean(
        "allowWhenAllEscalate",
        options.allowWhenAllEscalate ?? false,
      ),
      alwaysCheck: checkBoolean("alwaysCheck", options.alwaysCheck ?? false),
      skip: [...skip],
      context: Object.freeze({ ...options.context }),
      stageTimeout: parsePositiveDuration(options.stageTimeout ?? "30s", "stageTimeout"),
      logger: options.logger ?? silentLogger,
      clock: options.clock ?? systemClock,
    };
    this.#scan = scanner(options.patterns ?? {}, options.keywords ?? []);
    this.#ledger = new Ledger({
      maxEntries: checkInteger("maxEntries", maxEntries, { min: 1 }),
      maxCharacters: checkInteger("maxCharacters", maxCharacters, { min: 1 }),
      scan: this.#scan,
    });
  }

  /** How many untrusted texts a ceiling has pushed out. They still count as read. */
  get dropped(): number {
    return this.#ledger.dropped.count;
  }

  /** Tracks and scans something that the agent is about to read. */
  ingest(content: NewContent): Content {
    return this.#ledger.add(content);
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
    const traced = trace(leaves, goal, entries);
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
