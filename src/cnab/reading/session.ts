import {
  checkInteger,
  checkOneOf,
  checkOptions,
  describeValue,
  mustBe,
} from "../../internal/mod.ts";
import { builtInLayout, isKnownBank } from "../banks/choose.ts";
import type { RecordDeclarations } from "../declarations.ts";
import { checkBank, CnabLayout } from "../layout.ts";
import { type CnabProblem, Problems } from "../problems.ts";
import { FORMATS, roleOf, SERVICES, TYPE_COLUMN } from "../standard.ts";
import { RAW_LIST, Scanner } from "./core.ts";
import { type CnabIdentity, detectFormat, detectIdentity } from "./detect.ts";
import { FieldDecoder } from "./fields.ts";
import { LineJudge } from "./lines.ts";
import { codeOf } from "./records.ts";
import { compileRules, SEGMENT_CODES } from "./rules.ts";
import { type CnabInput, openSource, type Source } from "./source.ts";
import { Structure } from "./structure.ts";

/** How to read a file. What is given of its identity overrides what is detected. */
export interface CnabOptions<Records extends RecordDeclarations> extends Partial<CnabIdentity> {
  /** The records to expect. Default: the built-in layout for the file's identity. */
  layout?: CnabLayout<Records>;
  /** The most problems to list. Default: 1,000. */
  maxProblems?: number;
  /** The largest input. Default: 512 MiB, and no limit for `openCnab`. */
  maxBytes?: number;
  /** Ends the reading at the next chunk. */
  signal?: AbortSignal;
}

/** What is known of a file beside its records. */
export interface CnabSummary<Records extends RecordDeclarations> extends CnabIdentity {
  /** The layout that it was read with. */
  layout: CnabLayout<Records>;
  /** How its text was saved. Each line is judged by itself, so a file can be `mixed`. */
  encoding: "ascii" | "utf-8" | "latin-1" | "mixed" | "utf-16";
  /** How many records it has of each segment letter, and of each other record type. */
  counts: Record<string, number>;
  /** What is not as it should be, by line. */
  problems: CnabProblem[];
}

const ENCODINGS = ["ascii", "utf-8", "latin-1", "mixed"] as const;
const OPTIONS = [
  ...["layout", "format", "bank", "direction", "service"] as const,
  ...["maxProblems", "maxBytes", "signal"] as const,
];

function checkIdentity(options: CnabOptions<RecordDeclarations>): Partial<CnabIdentity> {
  const { layout, format = layout?.format, bank, direction, service } = options;
  if (layout !== undefined && !(layout instanceof CnabLayout)) {
    throw new TypeError(mustBe("layout", "a CnabLayout", layout));
  }
  return {
    ...format !== undefined &&
      { format: checkOneOf("format", format, layout ? [layout.format] : FORMATS) },
    ...bank !== undefined && { bank: checkBank(bank) },
    ...direction !== undefined &&
      { direction: checkOneOf("direction", direction, ["remessa", "retorno"]) },
    ...service !== undefined && { service: checkOneOf("service", service, SERVICES) },
  };
}

/** One pass over one file. Records and columns are both read from its blocks. */
export class Session {
  readonly summary: CnabSummary<RecordDeclarations>;
  readonly problems: Problems;
  readonly structure: Structure;
  readonly decoder: FieldDecoder;
  readonly source: Source;
  readonly #lines: LineJudge;
  readonly #unknownCodes = new Set<string>();
  #closed = false;

  /** Reads as far as the first details, and refuses what is not CNAB. */
  static async open(
    input: CnabInput,
    options: CnabOptions<RecordDeclarations>,
    defaultMaxBytes: number,
  ): Promise<Session> {
    const { maxBytes = defaultMaxBytes, maxProblems = 1000 } = checkOptions(
      "cnab",
      options,
      OPTIONS,
    );
    const given = checkIdentity(options);
    const problems = new Problems(checkInteger("maxProblems", maxProblems, { min: 1 }));
    checkInteger("maxBytes", maxBytes, { min: 1 });
    const source = await openSource(input, maxBytes, options.signal);
    try {
      return new Session(source, problems, given, options.layout);
    } catch (error) {
      await source.close();
      throw error;
    }
  }

  private constructor(
    source: Source,
    problems: Problems,
    given: Partial<CnabIdentity>,
    ownLayout: CnabLayout | undefined,
  ) {
    const format = detectFormat(source.head, given.format);
    const scanner = Scanner.take();
    const identity = { ...detectIdentity(scanner, source.head, format), ...given };
    const known = isKnownBank(format, identity.bank);
    const layout = ownLayout ??
      builtInLayout({ ...identity, bank: known ? identity.bank : undefined }) as CnabLayout;
    if (!ownLayout && !known) {
      const message = `Bank ${describeValue(identity.bank)} has no layout of its own here, ` +
        `so the common CNAB ${format} layout was used: check it against the bank's manual`;
      problems.add("UNKNOWN_BANK", 1, message);
    }
    const extended = layout.kinds.some(({ fields }) => fields.some(({ end }) => end > format));
    scanner.start(format, compileRules(layout.kinds, given.service), extended);

    this.summary = { ...identity, layout, encoding: "ascii", counts: {}, problems: problems.list };
    this.source = source;
    this.problems = problems;
    this.decoder = new FieldDecoder(scanner, problems);
    this.#lines = new LineJudge(format, problems);
    const file = { bank: identity.bank, forcedService: given.service };
    this.structure = new Structure(scanner, layout, problems, file);
  }

  /** Gives the blocks of each chunk. A block is in the scanner until the next is asked for. */
  async *chunks(): AsyncGenerator<Iterable<void>> {
    for await (const chunk of this.source.chunks) yield this.#blocks(chunk);
    yield this.#blocks(undefined);
  }

  /** Completes the summary, once every block has been read. */
  finish(): void {
    const { scanner } = this.decoder;
    this.structure.finish();
    this.problems.finish();
    const { markedEncoding } = this.source;
    const seen = scanner.wasm.encodingsSeen() | Number(markedEncoding === "utf-8");
    this.summary.encoding = markedEncoding === "utf-16" ? markedEncoding : ENCODINGS[seen];
    scanner.tally().forEach((count, code) => {
      const name = String.fromCharCode(code % SEGMENT_CODES);
      if (count > 0) this.summary.counts[name] = (this.summary.counts[name] ?? 0) + count;
    });
  }

  async close(): Promise<void> {
    if (this.#closed) return;
    this.#closed = true;
    this.decoder.scanner.release();
    await this.source.close();
  }

  *#blocks(chunk: Uint8Array | undefined): Generator<void> {
    const { scanner } = this.decoder;
    this.checkOpen();
    for (const _ of scanner.feed(chunk)) {
      this.#lines.judge(scanner.irregularLines());
      this.structure.follow();
      if (scanner.sizeOf(RAW_LIST) > 0) this.#reportUnknown();
      yield;
      this.checkOpen();
    }
  }

  /** Once closed, the scanner may be reading another file. */
  checkOpen(): void {
    if (this.#closed) throw new TypeError("The CNAB reader has been disposed of");
  }

  /** Reports each undeclared code once, and every line that is no record at all. */
  #reportUnknown(): void {
    const { scanner } = this.decoder;
    const { layout, format } = this.summary;
    const lines = scanner.list(RAW_LIST, "lines");
    scanner.list(RAW_LIST, "rows").forEach((row, at) => {
      const type = scanner.character(row, TYPE_COLUMN[format]);
      const code = codeOf(scanner, row, layout);
      if (!(code === type ? /\d/ : /[A-Z]/).test(code)) {
        const start = describeValue(scanner.columns(row, [1, 20]));
        this.problems.add("OUT_OF_ORDER", lines[at], `The line is no record: it starts ${start}`);
      } else if (layout.unknown === "report" && roleOf(format, type) === "detail") {
        if (this.#unknownCodes.has(code)) return;
        this.#unknownCodes.add(code);
        const what = `${code === type ? "type" : "segment"} ${code}`;
        const message = `The layout has no ${what} like this one, so such records are kept raw`;
        this.problems.add("UNKNOWN_RECORD", lines[at], message);
      }
    });
  }
}
