import { KeelsonError } from "../core/mod.ts";

/** One thing that is wrong with the configuration. It never holds a value. */
export interface ConfigProblem {
  /** The variable, or the file and line. */
  readonly name: string;
  /** What is wrong, such as `is required`. */
  readonly message: string;
}

/** Everything that is wrong with the configuration, a line each. */
export class ConfigError extends KeelsonError<"CONFIG_INVALID"> {
  /** The class's name. */
  override name = "ConfigError";
  /** The problems, in the order of the declaration or the file. */
  readonly problems: readonly ConfigProblem[];

  /** Makes an error with the code `CONFIG_INVALID`. `advice` ends its message. */
  constructor(problems: readonly ConfigProblem[], advice?: string) {
    const count = problems.length === 1 ? "a problem" : `${problems.length} problems`;
    const lines = problems.map(({ name, message }) => `  ${name} ${message}`);
    if (advice) lines.push(advice);
    super("CONFIG_INVALID", [`The configuration has ${count}:`, ...lines].join("\n"));
    this.problems = problems;
  }
}
