// Splits text into atoms: words, numbers, paths, URLs and addresses. A part of one means something
// else than the whole. Where it is unclear whether two things are one, they are taken as one.
import { multiplies } from "./amounts.ts";
import { UNSPACED } from "./unspaced.ts";

/** A stretch of text, from `start` up to `end`. */
export interface Atom {
  readonly start: number;
  readonly end: number;
  /** `digits` is a phone, card or account number. `unspaced` may hold several words. */
  readonly kind: "place" | "digits" | "unspaced" | "word";
}

const raw = String.raw;
/** What ends even a URL. */
const STOPS =
  raw`\s"“”„«»‹›<>\x60—–…¿¡،؛؟।、。「」『』【】《》\uFF01\uFF08\uFF09\uFF0C\uFF1A\uFF1B\uFF1F`;
const EMOJI = raw`\p{Extended_Pictographic}`;
const IN_WORD = raw`[^${STOPS}()[\]{}|,;/\\${UNSPACED}${EMOJI}]`;
const DIGITS_END = raw`(?![\p{L}\p{N}]|[-./:,]\d)`;

/** The ways in which an atom can start. The first that fits is taken, and none looks far ahead. */
const START = new RegExp(
  [
    raw`(?<quoted>(?<=["“'‘\x60「])(?:~|\.{1,2}|[A-Za-z]:)?[/\\][^"”'’\x60」\n]{1,1000}(?=["”'’\x60」]))`,
    raw`(?<digits>(?:\+\d{1,3}[ .-]?)?\(\d{1,4}\)(?:[ .-]?\d){6,12}${DIGITS_END}|\+\d(?:[ .-]?\d){7,14}${DIGITS_END}` +
    raw`|\d{3}[ -]\d{3}[ -]\d{4}${DIGITS_END}|\d{4}(?: \d{4}){3}${DIGITS_END}` +
    raw`|[A-Z]{2}\d\d(?: [A-Z\d]{4}){2,7}(?: [A-Z\d]{1,3})?${DIGITS_END})`,
    raw`(?<label>-{0,2}[A-Za-z_][\w-]{0,40}(?==[^\s=])|(?:mailto|tel)(?=:)|[A-Za-z]{1,20}(?=:[\w.+-]{1,64}@))[=:]`,
    raw`(?<emoji>${EMOJI}(?:[\p{M}\p{Cf}\p{Emoji_Modifier}]|(?<=\u200D)${EMOJI}){0,30})`,
    raw`(?<unspaced>[${UNSPACED}])`,
    raw`(?<ip>\[[\da-fA-F.]{0,4}:[\da-fA-F:.]{1,45}\])`,
    // A word processor makes a dash of a minus sign.
    raw`(?<![^\s(])–(?=\p{Sc}?\d)`,
    raw`${IN_WORD}|[/\\]`,
  ].join("|"),
  "gu",
);
// Each of these goes on from where the last stopped. A bound on each keeps the engine's stack small.
const MORE_WORD = new RegExp(
  [
    raw`${IN_WORD}{1,4096}`,
    // As in "1,250", "1 250" and "report (1).pdf".
    raw`(?<=\p{Nd}),(?=\p{Nd})`,
    raw`(?<=(?<![\d.,:])\d{1,3}) (?=\d{3}(?![\p{L}\p{N}]|[-/:]\d))`,
    raw` ?\(\w{1,20}\)(?=\.\w)`,
  ].join("|"),
  "uy",
);
const MORE_UNSPACED = new RegExp(raw`[${UNSPACED}\p{M}\p{Cf}・·]{1,4096}`, "uy");
const MORE_PLACE = new RegExp(
  raw`[^${STOPS},;\]${UNSPACED}]{1,4096}|[,;](?![~/]|\w{2,10}://)|\](?!\()|(?<=\\) ` +
    // As in "C:\Program Files\Shop".
    raw`|(?<=[\p{L}\p{N}]) (?=[\p{Lu}(][^\s:/\\]{0,40}(?: \([^\s/\\]{1,10})?[/\\])`,
  "uy",
);
const NEXT_SEGMENT = new RegExp(raw`^[^${STOPS}]*[/\\]`, "u");
const ENDS_UNSPACED = new RegExp(raw`[${UNSPACED}]$`, "u");
/** After Chinese, these start a path of their own. Any other slash may follow a folder's name. */
const ROOT = /^\/(?:srv|home|Users|root|tmp|var|etc|usr|opt|mnt|data)(?!\w)/;
const OPENERS: Record<string, string> = { ")": "(", "]": "[", "}": "{" };

function advance(pattern: RegExp, text: string, at: number): number {
  for (pattern.lastIndex = at; pattern.test(text);) at = pattern.lastIndex;
  return at;
}

/** The end of a path or a URL that has reached its first slash at `at`. */
function endOfPlace(text: string, start: number, at: number): number {
  const inUnspacedProse = ENDS_UNSPACED.test(text.slice(Math.max(0, start - 2), start).trimEnd());
  for (;;) {
    at = advance(MORE_PLACE, text, at);
    const end = advance(MORE_UNSPACED, text, at);
    // In Chinese the sentence goes straight on after a path, but a folder can have a Chinese name too.
    const isProse = inUnspacedProse && /[a-z\d]/i.test(text[at - 1]) &&
      !NEXT_SEGMENT.test(text.slice(at, at + 60)) && !/^\.\w/.test(text.slice(end, end + 2));
    if (end === at || isProse) return at;
    at = end;
  }
}

/** An atom without the quotes, emphasis and punctuation of its sentence. */
function trimmed(text: string, start: number, end: number): [start: number, end: number] {
  const opened = text.slice(start, end).match(/[([{]/g)?.join("") ?? "";
  if (text[start] === ":" && text[start - 1] === '"') start++;
  start += /^(?:['‘]|\*\*(?![/.]))*/.exec(text.slice(start, Math.min(end, start + 8)))![0].length;
  // Bounded, since each step looks at the whole atom.
  for (let step = 0; step < 8 && end > start; step++) {
    const atom = text.slice(start, end);
    const last = atom.at(-1)!;
    const isStray = last in OPENERS && opened.split(OPENERS[last]).length < atom.split(last).length;
    const tail = /(?:[,;!?'’]|(?<!:):|(?<![/\\]\.)\.|(?<![/\\])\*\*)$/.exec(atom.slice(-3))?.[0];
    if (!isStray && tail === undefined) break;
    end -= tail?.length ?? 1;
  }
  return [start, end];
}

/** A lone sign such as "/" or "*" is a value only in quotes, or as the last thing said. */
function isMeant(text: string, start: number, end: number): boolean {
  if (/^(?:[.~]{1,2}\/|\.\.$)/.test(text.slice(start, end))) return true;
  return (/["“`]/.test(text[start - 1] ?? "") && /["”`]/.test(text[end] ?? "")) ||
    (end === text.length && /^ ?$/.test(text[start - 1] ?? ""));
}

/** Whether `atom` is a list such as "1,2,3", which no number is written as. */
function isList(atom: string): boolean {
  return /^\d{1,20}(?:,\d{1,20}){2,1000}$/.test(atom) && !/^\d{1,3}(?:,\d{2,3})*,\d{3}$/.test(atom);
}

/** The atoms of `text`, in order. It takes linear time. */
export function* atomsOf(text: string): Generator<Atom> {
  for (let at = 0, match; (START.lastIndex = at, match = START.exec(text));) {
    const start = match.index;
    const { quoted, digits, label, emoji, unspaced } = match.groups!;
    at = start + match[0].length;
    if (quoted ?? digits ?? label ?? emoji) {
      const kind = quoted ? "place" : digits ? "digits" : "word";
      yield { start, end: label ? at - 1 : at, kind };
      continue;
    }
    at = advance(unspaced ? MORE_UNSPACED : MORE_WORD, text, at);
    const isPlace = /[/\\]/.test(match[0] + (text[at] ?? "")) &&
      !(unspaced && ROOT.test(text.slice(at, at + 8)));
    if (isPlace) at = endOfPlace(text, start, at);
    else if (unspaced && /^\.[a-z]|^@/i.test(text.slice(at, at + 2))) {
      at = advance(MORE_WORD, text, at);
    } else if (unspaced) {
      yield { start, end: at, kind: "unspaced" };
      continue;
    }

    const kind = isPlace ? "place" : "word";
    const [from, to] = trimmed(text, start, at);
    const atom = text.slice(from, to);
    if (!/[\p{L}\p{N}\p{So}]/u.test(atom)) {
      if (isMeant(text, start, at)) yield { start, end: at, kind };
    } else if (isList(atom)) {
      for (const { 0: item, index } of atom.matchAll(/\d+/g)) {
        yield { start: from + index, end: from + index + item.length, kind };
      }
    } else {
      const isScaled = to === at && /\d$/.test(atom.slice(-1)) &&
        multiplies(text.slice(at, at + 12));
      if (isScaled) at += /^ \p{L}+|./u.exec(text.slice(at, at + 12))![0].length;
      yield { start: from, end: isScaled ? at : to, kind };
    }
  }
}
