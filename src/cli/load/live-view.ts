import process from "node:process";
import { formatProgress, type LoadProgress } from "../../load/mod.ts";

/** Shows how a run is going, on standard error: redrawn in place on a terminal. */
export class LiveView {
  readonly #detailed: boolean;
  readonly #onTerminal = Boolean(process.stderr.isTTY) && process.env.TERM !== "dumb";
  #linesShown = 0;

  /** Only the `detailed` view, which was asked for by name, also goes to a pipe. */
  constructor(detailed: boolean) {
    this.#detailed = detailed;
  }

  show(progress: LoadProgress, prefix = ""): void {
    const text = prefix +
      formatProgress(
        this.#detailed ? progress : { ...progress, operations: [], statuses: {}, causes: [] },
      );
    if (this.#onTerminal) this.say(text);
    else if (this.#detailed) process.stderr.write(`${text}\n`);
  }

  /** Shows `text` on a terminal, until the next thing is shown. */
  say(text: string): void {
    if (!this.#onTerminal) return;
    // A line that wrapped or scrolled away could not be erased again.
    const { columns, rows } = process.stderr;
    const lines = text.split("\n").slice(0, (rows || 24) - 1)
      .map((line) => `${line.slice(0, (columns || 80) - 1)}\n`);
    process.stderr.write(this.#eraser() + lines.join(""));
    this.#linesShown = lines.length;
  }

  clear(): void {
    if (this.#linesShown > 0) process.stderr.write(this.#eraser());
    this.#linesShown = 0;
  }

  #eraser(): string {
    return this.#linesShown > 0 ? `\r\x1b[${this.#linesShown}A\x1b[J` : "";
  }
}
