import { type Clock, type Duration, type Logger, systemClock } from "../core/mod.ts";
import {
  checkBoolean,
  checkFunction,
  checkInteger,
  checkOptions,
  checkText,
  mustBe,
  parsePositiveDuration,
  safeLogger,
} from "../internal/mod.ts";
import type { Stage } from "./stage.ts";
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

/** A guard's options, checked, with their defaults. */
export function settingsOf(options: ContentGuardOptions): Required<ContentGuardOptions> {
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
  return {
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
    logger: safeLogger(options.logger),
    patterns: options.patterns ?? {},
    keywords: options.keywords ?? [],
    maxEntries: checkInteger("maxEntries", maxEntries, { min: 1 }),
    maxCharacters: checkInteger("maxCharacters", maxCharacters, { min: 1 }),
    clock: options.clock ?? systemClock,
  };
}
