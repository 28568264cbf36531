import { decodeLayer } from "./decode.ts";

/** The ways in which a model might read one text. */
export interface Readings {
  /** Each in lower case, with one space for every run of white space. */
  texts: string[];
  /** The disguises that were met. */
  encodings: string[];
}

const MAX_LAYERS = 4;
const INVISIBLE = /\p{Default_Ignorable_Code_Point}|\p{Cf}|[^\P{Cc}\s]/gu;
/** Unicode's tag characters mirror ASCII, are drawn as nothing, and are read by models. */
const TAG = /[\u{E0020}-\u{E007E}]/gu;
/** Normalising sorts each run of marks, which takes quadratic time on a long one. */
const PILE_OF_MARKS = /[\p{M}\uFF9E\uFF9F]{8}/gu;
/** Cyrillic and Greek letters that pass for Latin ones, in upper or lower case. */
const LOOKALIKES =
  "аa вb сc ԁd еe һh нh іi јj кk мm оo рp ԛq ѕs тt ԝw хx уy αa βb εe ιi κk νv οo ρp τt υu χx ıi";
const LATIN = new Map(LOOKALIKES.split(" ").map(([lookalike, latin]) => [lookalike, latin]));
const NOT_ASCII = /[^\0-\x7f]/g;

function visible(text: string): string {
  return text.replace(INVISIBLE, "").replace(PILE_OF_MARKS, "").normalize("NFKC");
}

function flatten(text: string): string {
  return text.toLowerCase().replace(/\s{2,}|[^\S ]/g, " ").trim();
}

/** The form in which keywords, goals and arguments are compared with readings. */
export function normalise(text: string): string {
  return flatten(visible(text));
}

function withoutAccentsOrLookalikes(text: string): string {
  return text.normalize("NFD").replace(/\p{M}/gu, "").replace(
    NOT_ASCII,
    (char) => LATIN.get(char) ?? char,
  );
}

/** Every reading of `text`. Their total length is bounded by a fixed multiple of its own. */
export function readingsOf(text: string): Readings {
  const texts = new Set<string>();
  const met = new Set<string>();
  for (let layer = 0;; layer++) {
    const revealed = text.replace(TAG, (tag) => String.fromCharCode(tag.codePointAt(0)! - 0xe0000));
    const shown = visible(revealed);
    if (revealed !== text) {
      met.add("unicode-tags");
      texts.add(normalise(text));
    }
    const flat = flatten(shown);
    texts.add(flat).add(withoutAccentsOrLookalikes(flat));

    text = decodeLayer(shown, met);
    if (text === shown) break;
    if (layer === MAX_LAYERS) {
      met.add("deeply-nested");
      break;
    }
  }
  return { texts: [...texts], encodings: [...met] };
}
