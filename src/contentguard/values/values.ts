import { amountOf, plainNumber } from "./amounts.ts";
import { type Atom, atomsOf } from "./atoms.ts";
import { isWordBreak } from "./unspaced.ts";

// What each position of a text is, as the place before that character.
const INSIDE = 1;
const INSIDE_UNSPACED = 2;
const ATOM_START = 3;

const MAX_RESPELT_LENGTH = 2048;
const MAX_NEAR_MISSES = 10_000;
/** Normalising sorts each run of marks, which takes quadratic time on a long one. */
const PILE_OF_MARKS = /\p{M}{30}/gu;
/** A statement or a command that is cut short does more than was asked. */
const CLAUSE = /^ (?:--?[a-zA-Z]|(?:where|WHERE|AND|OR|LIMIT|SET)\b|(?:and|or) \w+ ?[=<>])/;
const STATEMENT = /^(?:select|delete from|update|insert into) /i;

/** One form for text that Unicode calls the same. It keeps "m²" apart from "m2". */
function canonical(text: string): string {
  return text.replace(PILE_OF_MARKS, "$&\u034F").normalize("NFC")
    .replace(/\p{White_Space}+/gu, (run) => run.length > 1 || /[\n\r\t]/.test(run) ? "\n" : " ");
}

/** Lower case, with every character where it was. */
function folded(text: string): string {
  return text.replaceAll("İ", "\u0131").toLowerCase().replaceAll("ς", "σ");
}

/** Paths and generated ids differ by case. Words, hosts and email addresses do not. */
function mindsCase(value: string): boolean {
  return /[/\\]/.test(value) ||
    (/^[\w-]{8,}$/.test(value) && /\d/.test(value) && !/^[\da-f-]+$/i.test(value));
}

/** A path or a URL without what cannot matter: a last slash, and the case of a scheme and host. */
function plainPlace(place: string): string {
  return place.replace(/^[a-z][\w+.-]*:\/\/[^/?#@]*(?![^/?#])/i, (origin) => origin.toLowerCase())
    .replace(/^([^?#]*[^/?#:])\/$/, "$1");
}

function plainDigits(text: string): string {
  return text.replace(/[ ().-]/g, "");
}

/** The values that stand whole in a text. */
export class Values {
  readonly #text: string;
  readonly #folded: string;
  readonly #positions: Uint8Array;
  /** Other spellings of its atoms, each after the name of its kind. */
  readonly #spellings = new Set<string>();

  constructor(given: string) {
    const text = canonical(given).trimEnd();
    this.#positions = new Uint8Array(text.length + 1);
    for (const atom of atomsOf(text)) {
      this.#positions.fill(
        atom.kind === "unspaced" ? INSIDE_UNSPACED : INSIDE,
        atom.start,
        atom.end,
      );
      this.#positions[atom.start] = ATOM_START;
      if (atom.end - atom.start <= MAX_RESPELT_LENGTH) this.#respell(text, atom);
    }
    this.#text = text.replaceAll("\n", " ");
    this.#folded = folded(this.#text);
  }

  /** Whether `given` is one of them, or a run of them. A number may be spelt in any way. */
  has(given: string, isNumber = false): boolean {
    if (isNumber) return this.#spellings.has(`number ${given}`);
    const value = canonical(given).replaceAll("\n", " ").replace(/^ | $/g, "");
    if (value === "") return false;
    const spellings = value.length > MAX_RESPELT_LENGTH ? [] : [
      `text ${folded(value)}`,
      `place ${plainPlace(value)}`,
      `digits ${plainDigits(value)}`,
      `quantity ${plainNumber(value)}`,
    ];
    return spellings.some((spelling) => this.#spellings.has(spelling)) || this.#standsWhole(value);
  }

  #standsWhole(value: string): boolean {
    const [text, wanted] = mindsCase(value) ? [this.#text, value] : [this.#folded, folded(value)];
    const isCommand = STATEMENT.test(value);
    for (
      let at = -1, tries = 0;
      tries < MAX_NEAR_MISSES && (at = text.indexOf(wanted, at + 1)) >= 0;
      tries++
    ) {
      const end = at + wanted.length;
      if (!this.#isBreak(at) || !this.#isBreak(end)) continue;
      const clause = value.includes(" ")
        ? CLAUSE.exec(this.#text.slice(end, end + 60))?.[0]
        : undefined;
      if (clause && (isCommand || clause.startsWith(" -"))) continue;
      // Punctuation between atoms is no value.
      if (this.#positions.subarray(at, end).some((position) => position > 0)) return true;
    }
    return false;
  }

  #isBreak(at: number): boolean {
    const position = this.#positions[at];
    return position === INSIDE_UNSPACED ? isWordBreak(this.#text, at) : position !== INSIDE;
  }

  #respell(text: string, { start, end, kind }: Atom): void {
    const atom = text.slice(start, end);
    const add = (kind: string, spelling: string) => this.#spellings.add(`${kind} ${spelling}`);
    if (kind === "digits") add("digits", plainDigits(atom));
    if (kind === "place") {
      add("place", plainPlace(atom));
      // A browser's form of it, with its escapes.
      if (/^https?:\/\//i.test(atom) && URL.canParse(atom)) {
        add("place", plainPlace(new URL(atom).href));
      }
    }
    const price = /^(\S*\p{Sc}[\d.,]+)\/[a-z]+$/u.exec(atom)?.[1];
    if (kind !== "word" && price === undefined) return;
    // "$9/month", "#1234", "@ana" and "Ana's".
    const bare = price ?? atom.replace(/^[#@]|['’]s$/g, "");
    if (bare !== atom && bare !== "") add("text", folded(bare));
    const amount = /\p{Nd}/u.test(bare) &&
      amountOf(bare, text.slice(Math.max(0, start - 6), start), text.slice(end, end + 10));
    if (!amount) return;
    add("number", amount.value);
    add("text", amount.written);
    if (amount.isQuantity) add("quantity", amount.value);
  }
}
