import { KeelsonError } from "../core/mod.ts";
import type { Content, Hit } from "./content.ts";

/** One text in a {@linkcode SavedContentGuard}. */
export interface SavedContent extends Omit<Content, "hits"> {
  /** What the tool that gave this text had been told. */
  readonly echo?: string;
}

/** What a guard has read, as JSON. It holds the texts themselves, and none of the options. */
export interface SavedContentGuard {
  /** The format's version. */
  readonly v: 1;
  /** The ids given out so far. */
  readonly issued: number;
  /** Those of them that were given out before the last `clear()`. */
  readonly issuedBeforeClear: number;
  /** The untrusted texts that are not tracked, and what was found in them. */
  readonly dropped: { readonly count: number; readonly hits: readonly Hit[] };
  /** The tracked texts, oldest first. */
  readonly contents: readonly SavedContent[];
}

const isText = (value: unknown): boolean => typeof value === "string";
const isCount = (value: unknown): boolean => Number.isSafeInteger(value) && value as number >= 0;

function isListOf<Item>(list: readonly Item[], isItem: (item: Item) => boolean): boolean {
  return Array.isArray(list) &&
    list.every((item) => item !== null && item !== undefined && isItem(item));
}

function isWhole({ issued, issuedBeforeClear, dropped, contents }: SavedContentGuard): boolean {
  const isContent = (
    { id, trust, kind, mutable, text, source, origins, echo = "" }: SavedContent,
  ) =>
    /^c[1-9]\d*$/.test(id) && Number(id.slice(1)) <= issued &&
    ["trusted", "vetted", "untrusted"].includes(trust) && ["instruction", "data"].includes(kind) &&
    typeof mutable === "boolean" && [text, source, echo].every(isText) && isListOf(origins, isText);
  return [issued, issuedBeforeClear, dropped?.count].every(isCount) &&
    isListOf(dropped.hits, ({ type, name }) => isText(type) && isText(name)) &&
    isListOf(contents, isContent) && new Set(contents.map(({ id }) => id)).size === contents.length;
}

/** Refuses anything else, since a guard that starts empty would allow every call. */
export function checkSaved(value: unknown): SavedContentGuard {
  const saved = Object(value) as SavedContentGuard;
  if (saved.v === 1 && isWhole(saved)) return saved;
  const why = saved.v > 1
    ? `has version ${saved.v}, from a newer release`
    : "is not what save() gave";
  throw new KeelsonError("CONTENT_STATE_FORMAT", `The saved guard ${why}`);
}
