import { RE2JS } from "re2js";
import { messageOf } from "../core/mod.ts";
import { checkText, describeValue, mustBe } from "../internal/mod.ts";
import type { Hit } from "./content.ts";
import { KEYWORDS, PATTERNS } from "./patterns.ts";
import { normalise, type Readings } from "./readings.ts";

interface Tripwire {
  hit: Hit;
  matcher: { test(text: string): boolean };
}

/** Users' patterns run on RE2, which takes linear time whatever they are. */
function compile(name: string, pattern: string | RegExp): Tripwire["matcher"] {
  const label = `patterns[${describeValue(name)}]`;
  const source = pattern instanceof RegExp ? pattern.source : checkText(label, pattern);
  try {
    return RE2JS.compile(source, RE2JS.CASE_INSENSITIVE);
  } catch (cause) {
    throw new TypeError(`${label} must be a valid RE2 pattern: ${messageOf(cause)}`, { cause });
  }
}

function keywordTripwire(name: string): Tripwire {
  const keyword = checkText("a keyword", normalise(checkText("a keyword", name)));
  return { hit: { type: "keyword", name }, matcher: { test: (text) => text.includes(keyword) } };
}

/** Makes a function that finds the built-in and the given patterns and keywords. */
export function scanner(
  patterns: Readonly<Record<string, string | RegExp>>,
  keywords: readonly string[],
): (readings: Readings) => Hit[] {
  if (typeof patterns !== "object" || Array.isArray(patterns)) {
    throw new TypeError(mustBe("patterns", "an object of names and patterns", patterns));
  }
  if (!Array.isArray(keywords)) throw new TypeError(mustBe("keywords", "an array", keywords));
  const custom = Object.entries(patterns).map(([name, pattern]) =>
    [name, compile(name, pattern)] as const
  );
  const tripwires: Tripwire[] = [
    ...[...Object.entries(PATTERNS), ...custom].map(([name, matcher]): Tripwire => ({
      hit: { type: "pattern", name },
      matcher,
    })),
    ...[...new Set([...KEYWORDS, ...keywords])].map(keywordTripwire),
  ];
  return ({ texts, encodings }) => [
    ...tripwires.filter(({ matcher }) => texts.some((text) => matcher.test(text))).map(({ hit }) =>
      hit
    ),
    ...encodings.map((name): Hit => ({ type: "encoding", name })),
  ];
}

/** The hits without repeats, in their first order. */
export function distinct(hits: readonly Hit[]): Hit[] {
  return [...new Map(hits.map((hit) => [`${hit.type} ${hit.name}`, hit])).values()];
}
