import type { Leaf } from "./leaves.ts";
import type { Entry } from "./ledger.ts";
import { normalise } from "./readings.ts";
import type { TracedArgument } from "./stage.ts";

/** Shorter text turns up anywhere by chance. */
const MIN_PIECE_LENGTH = 6;
const MAX_PIECE_LENGTH = 200;
/** Each piece costs a search of all tracked text. */
const MAX_PIECES = 2000;

const COMMAND_BREAK = /[\n;|]|&&/;
const WORD_BREAK = /[\s"'`<>()[\]{},;]/;
const URL_BREAK = /[/:?&=#\\]/;
/** Addresses, hosts, paths and account numbers have one of these; plain words do not. */
const NOT_A_PLAIN_WORD = /[@/\d]|\.\w/;

/** Whether `text` has `piece` in it, and not as part of a longer word, host or address. */
function containsWhole(text: string, piece: string): boolean {
  for (let at = text.indexOf(piece); at >= 0; at = text.indexOf(piece, at + 1)) {
    const before = text.slice(Math.max(0, at - 2), at);
    const after = text.slice(at + piece.length, at + piece.length + 2);
    if (!/(?:\w|\w[.@-])$/.test(before) && !/^[.@-]?\w/.test(after)) return true;
  }
  return false;
}

/** The parts of a value that could have been copied: commands, and addresses with their hosts. */
function piecesOf(text: string): Set<string> {
  const words = normalise(text).split(WORD_BREAK).map((word) => word.replace(/[.:!?]{1,3}$/, ""));
  const addresses = words.flatMap((word) => [word, ...word.split(URL_BREAK)])
    .filter((word) => NOT_A_PLAIN_WORD.test(word));
  const pieces = [...text.split(COMMAND_BREAK).map(normalise), ...addresses];
  return new Set(pieces.filter((piece) => piece.length >= MIN_PIECE_LENGTH));
}

function seenIn(texts: readonly string[], piece: string): boolean {
  const start = piece.slice(0, MAX_PIECE_LENGTH);
  return texts.some((text) => start === piece ? containsWhole(text, piece) : text.includes(start));
}

/** Finds where each argument was seen. Arguments too long to trace count as untrusted. */
export function trace(
  leaves: readonly Leaf[],
  goal: string,
  entries: readonly Entry[],
): TracedArgument[] {
  const untrusted = entries.filter(({ content }) => content.trust === "untrusted");
  const trusted = [
    normalise(goal),
    ...entries.flatMap(({ content, texts }) => content.trust === "untrusted" ? [] : texts),
  ];
  const isTrusted = (piece: string): boolean =>
    piece === "" || trusted.some((text) => containsWhole(text, piece));
  let budget = MAX_PIECES;

  return leaves.map(({ path, text }): TracedArgument => {
    // Matched as typed but for case: an address with an invisible character is another address.
    if (--budget >= 0 && isTrusted(text.toLowerCase().replace(/\s+/g, " ").trim())) {
      return { path, origin: "trusted" };
    }
    if (untrusted.length === 0) return { path, origin: "unknown" };
    for (const piece of piecesOf(text)) {
      if (--budget < 0) return { path, origin: "untrusted" };
      const source = untrusted.find(({ texts }) => seenIn(texts, piece));
      if (source && !isTrusted(piece)) {
        return { path, origin: "untrusted", contentId: source.content.id };
      }
    }
    return { path, origin: "unknown" };
  });
}
