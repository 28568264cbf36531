import { checkInteger, checkOneOf, checkOptions, mustBe } from "../../internal/mod.ts";
import { checkDecode } from "../banks/choose.ts";
import type { AllBuiltInRecords } from "../banks/records.ts";
import type { RecordDeclarations } from "../declarations.ts";
import { checkBank, type CnabKind, CnabLayout } from "../layout.ts";
import { type CnabProblem, notCnab, Problems } from "../problems.ts";
import { FORMATS, SERVICES } from "../standard.ts";
import { chooseLayout } from "./choice.ts";
import { RAW_LIST, Scanner } from "./core.ts";
import { type CnabIdentity, detectFormat, detectIdentity } from "./detect.ts";
import { FieldDecoder } from "./fields.ts";
import { LineJudge } from "./lines.ts";
import { compileRules, SEGMENT_CODES } from "./rules.ts";
import { type CnabInput, openSource, type Source } from "./source.ts";
import { StrayJudge } from "./strays.ts";
import { Structure } from "./structure.ts";

/** How to read a file. What is given of its identity overrides what is detected. */
export interface CnabOptions<Records extends RecordDeclarations> extends Partial<CnabIdentity> {
  /** The records to expect. Default: the built-in layout for the file's identity. */
  layout?: CnabLayout<Records>;
  /** `"all"` decodes the built-in kinds that are raw by default, such as `O`, `N` and `Y`. */
  decode?: "default" | "all";
  /** The most problems to list. Default: 1,000. */
  maxProblems?: number;
  /** The largest input. Default: 512 MiB, and no limit for `openCnab`. */
  maxBytes?: number;
  /** Ends the reading at the next chunk. */
  signal?: AbortSignal;
}

/** The options that decode every built-in kind of record. */
export type DecodeAll = CnabOptions<AllBuiltInRecords> & { decode: "all"; layout?: undefined };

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

const MAX_PROBLEMS = 1000;
/** Blank lines are passed over, but not for ever. */
const MAX_BYTES_WITHOUT_RECORD = 8 * 1024 * 1024;
const ENCODINGS = ["ascii", "utf-8", "latin-1", "mixed"] as const;
const OPTIONS = [
  ...["layout", "format", "bank", "direction", "service"] as const,
  ...["decode", "maxProblems", "maxBytes", "signal"] as const,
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
  /** What the records are read by, which may have kinds that the summary's layout lacks. */
  readonly layout: CnabLayout;
  readonly problems: Problems;
  readonly structure: Structure;
  readonly decoder: FieldDecoder;
  readonly source: Source;
  readonly #lines: LineJudge;
  readonly #strays: StrayJudge;
  #bytesWithoutRecord = 0;
  #closed = false;

  /** Reads as far as the first details, and refuses what is not CNAB. */
  static async open(
    input: CnabInput,
    options: CnabOptions<RecordDeclarations>,
    defaultMaxBytes: number,
    kept?: Uint8Array[],
  ): Promise<Session> {
    const { maxBytes = defaultMaxBytes, maxProblems = MAX_PROBLEMS, signal } = checkOptions(
      "cnab",
      options,
      OPTIONS,
    );
    checkIdentity(options);
    checkDecode(options.decode);
    checkInteger("maxProblems", maxProblems, { min: 1 });
    checkInteger("maxBytes", maxBytes, { min: 1 });
    const source = await openSource(input, { maxBytes, signal, kept });
    try {
      return new Session(source, options);
    } catch (error) {
      await source.close();
      throw error;
    }
  }

  constructor(source: Source, options: CnabOptions<RecordDeclarations>) {
    const given = checkIdentity(options);
    const problems = new Problems(options.maxProblems ?? MAX_PROBLEMS);
    const format = detectFormat(source.head, given.format);
    const scanner = Scanner.take();
    const identity = { ...detectIdentity(scanner, source.head, format), ...given };
    const { layout, shown, withheld } = chooseLayout(identity, options, problems);
    const extended = layout.kinds.some(({ fields }) => fields.some(({ end }) => end > format));
    scanner.start(format, compileRules(layout.kinds, given.service), extended);

    const found = { counts: {}, problems: problems.list };
    this.summary = { ...identity, layout: shown, encoding: "ascii", ...found };
    this.layout = layout;
    this.source = source;
    this.problems = problems;
    this.decoder = new FieldDecoder(scanner, problems, withheld);
    this.#lines = new LineJudge(format, problems);
    this.#strays = new StrayJudge(layout, problems);
    const file = { bank: identity.bank, forcedService: given.service };
    this.structure = new Structure(scanner, layout, problems, file);
  }

  /** Whether the caller is given records of this kind decoded. */
  shows({ name }: CnabKind): boolean {
    return Object.hasOwn(this.summary.layout.records, name);
  }

  /** Gives the blocks of each chunk. A block is in the scanner until the next is asked for. */
  async *chunks(): AsyncGenerator<Iterable<void>> {
    for await (const chunk of this.source.chunks) yield this.blocks(chunk);
    yield this.blocks(undefined);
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
    this.release();
    await this.source.close();
  }

  /** Lets go of the scanner. */
  release(): void {
    this.#closed = true;
    this.decoder.scanner.release();
  }

  /** The blocks that a chunk completes. `undefined` ends the file. */
  *blocks(chunk: Uint8Array | undefined): Generator<void> {
    const { scanner } = this.decoder;
    this.checkOpen();
    this.#bytesWithoutRecord += chunk?.length ?? 0;
    for (const _ of scanner.feed(chunk)) {
      this.#bytesWithoutRecord = 0;
      this.#lines.judge(scanner.irregularLines());
      this.structure.follow();
      if (scanner.sizeOf(RAW_LIST) > 0) this.#strays.judge(scanner);
      yield;
      this.checkOpen();
    }
    if (this.#bytesWithoutRecord > MAX_BYTES_WITHOUT_RECORD) {
      throw notCnab(`it has more than ${MAX_BYTES_WITHOUT_RECORD} bytes with no record in them`);
    }
  }

  /** Once closed, the scanner may be reading another file. */
  checkOpen(): void {
    if (this.#closed) throw new TypeError("The CNAB reader has been disposed of");
  }
}
