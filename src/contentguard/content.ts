/** Who wrote it: your framework (`trusted`), a person you rely on (`vetted`), or anyone else. */
export type Trust = "trusted" | "vetted" | "untrusted";

/** Whether content is meant to be obeyed, or only read. */
export type ContentKind = "instruction" | "data";

/** Something suspicious that a scan found. */
export interface Hit {
  /** What kind of thing it is. */
  readonly type: "pattern" | "keyword" | "encoding";
  /** The pattern's name, the keyword, or the encoding. */
  readonly name: string;
}

/** What {@linkcode ContentGuard.ingest} takes. */
export interface NewContent {
  /** The most that it may be trusted. An origin can lower it. */
  trust: Trust;
  /** Default: `"data"`. Untrusted content is always data. */
  kind?: ContentKind;
  /** Whether it can change after it was read. Default: `false`. Untrusted content always can. */
  mutable?: boolean;
  /** The content itself. */
  text: string;
  /** Where it came from, such as a tool's name. */
  source: string;
  /** The ids of the content it was derived from. */
  origins?: readonly string[];
}

/** What {@linkcode ContentGuard.ingestResult} takes. */
export interface ToolResult {
  /** The tool's name. */
  tool: string;
  /** What it returned or threw. */
  result: unknown;
  /** What it was called with. A value that the result only repeats is not from the tool. */
  args?: unknown;
  /** Whether this is an error, or other text that no rule's `fromTools` may trust. Default: `false`. */
  failed?: boolean;
}

/** A piece of text that the agent has read. */
export interface Content extends Readonly<Required<NewContent>> {
  /** Unique within one guard, even after `clear()`. */
  readonly id: string;
  /** What the scan found. Only untrusted content is scanned. */
  readonly hits: readonly Hit[];
}
