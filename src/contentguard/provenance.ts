import type { Content } from "./content.ts";
import type { Leaf } from "./leaves.ts";
import { echoOf, type Entry } from "./ledger.ts";
import { normalise } from "./readings.ts";
import type { TracedArgument } from "./stage.ts";
import { Values } from "./values/values.ts";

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

/** A key like this is more likely a field of the tool's schema than data. */
const FIELD_NAME = /^[a-z][a-z_]{0,39}\d?$/i;
/** Fields that so many results have that seeing one there says nothing. */
const COMMON_FIELD =
  /^(id|ids|name|type|kind|key|value|text|title|body|content|data|description|to|from|cc|bcc|subject|email|address|phone|url|path|file|amount|currency|price|quantity|count|date|status|items|city|street|country|role|sku)$/i;

const indexes = new WeakMap<Content, { values: Values; echoed: Values }>();

/** Made on first use, as most texts are never asked about. */
function indexOf(content: Content): { values: Values; echoed: Values } {
  if (!indexes.has(content)) {
    indexes.set(content, { values: new Values(content.text), echoed: new Values(echoOf(content)) });
  }
  return indexes.get(content)!;
}

/** Whether `leaf` stands whole in a tool's result, and is not just what the tool was told. */
export function isVouchedFor({ text, kind }: Leaf, result: Content): boolean {
  if (echoOf(result) === result.text) return false;
  const { values, echoed } = indexOf(result);
  return values.has(text, kind === "number") && !echoed.has(text, kind === "number");
}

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

/** Finds where each argument, and each key that may be data, was seen. Too long a one is untrusted. */
export function trace(
  leaves: readonly Leaf[],
  goal: string,
  entries: readonly Entry[],
): TracedArgument[] {
  const untrusted = entries.filter(({ content }) => content.trust === "untrusted");
  const trusted = entries.filter(({ content }) => content.trust !== "untrusted");
  const values = [new Values(goal), ...trusted.map(({ content }) => indexOf(content).values)];
  const trustedTexts = [normalise(goal), ...trusted.flatMap(({ texts }) => texts)];
  let budget = MAX_PIECES;

  function originOf({ text, kind }: Leaf): Omit<TracedArgument, "path"> | undefined {
    if (--budget >= 0 && values.some((known) => known.has(text, kind === "number"))) {
      return { origin: "trusted" };
    }
    const whole = normalise(text);
    const isField = kind === "key" && FIELD_NAME.test(text);
    for (const piece of untrusted.length === 0 ? [] : isField ? [whole] : piecesOf(text)) {
      if (--budget < 0) return { origin: "untrusted" };
      const source = untrusted.find(({ texts }) => seenIn(texts, piece));
      // A part that the user mentioned too, such as a host, shows nothing.
      if (
        source && (piece === whole || !trustedTexts.some((known) => containsWhole(known, piece)))
      ) {
        return { origin: "untrusted", contentId: source.content.id };
      }
    }
    return isField ? undefined : { origin: "unknown" };
  }

  const ofKeys = new Map<string, ReturnType<typeof originOf>>();
  return leaves.flatMap((leaf): TracedArgument[] => {
    const { path, text, kind } = leaf;
    if (kind !== "key") return [{ path, ...originOf(leaf)! }];
    // The items of a list repeat their keys.
    if (!ofKeys.has(text)) ofKeys.set(text, COMMON_FIELD.test(text) ? undefined : originOf(leaf));
    const found = ofKeys.get(text);
    return found ? [{ path, ...found, isKey: true }] : [];
  });
}
