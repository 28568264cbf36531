// The words with which lists say what to do with an address.

/** What a list says of an entry. `except` takes it out of the list, whichever kind that is. */
export type Verdict = "block" | "allow" | "except";

const ALLOWS =
  /^(?:allow(?:ed)?|accept|permit|pass|return|direct|bypass|exempt|ignore|trust(?:ed)?|(?:white|allow|safe)-?list(?:ed)?)$/i;
const BLOCKS =
  /^(?:den(?:y|ied)|drop|block(?:ed)?|reject(?:-\w+)?|discard|ban(?:ned)?|(?:black|block|deny)-?list(?:ed)?)$/i;

/** What a word says when it stands alone, as a rule's verb or a cell of a table. */
export function verdictOf(word: string): Verdict | undefined {
  if (/^(?:nomatch|except(?:ion)?|excluded?)$/i.test(word)) return "except";
  return ALLOWS.test(word) ? "allow" : BLOCKS.test(word) ? "block" : undefined;
}

/** The words of a name such as `ip_start`, `endAddress` or `Prefix length`, in lower case. */
export function wordsOf(name: string): string {
  return name.replace(/([a-z])([A-Z])/g, "$1 $2").toLowerCase().normalize("NFD")
    .replace(/\p{M}/gu, "").replace(/_|(?<=start|end|first|last)(?=ip|addr)/g, " ");
}

/** What the name of a key, a set or a section says of the addresses under it. */
export function verdictOfName(name: string): Verdict | undefined {
  const words = wordsOf(name);
  if (/\b(?:except|exclu[ds])/.test(words)) return "except";
  if (
    /^block$|(?:black|block).?list|\b(?:den[yi]|disallow|not allow|blocked|ban(?:s|ned)?\b|bad\b)|drop\b|reject/
      .test(words)
  ) {
    return "block";
  }
  const allows = /(?:white|safe).?list|\b(?:allow|permit|accept|trusted|exempt|ignore|bypass|good)/;
  return allows.test(words) ? "allow" : undefined;
}
