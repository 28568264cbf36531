// How lists spell addresses, and name the columns and keys that hold them.
import { scanAddress, scanned } from "../scan.ts";

/** The part that a column or a JSON key plays in an entry. */
export type Role = "first" | "last" | "length" | "address";

const FIRST = /\b(?:start|first|from|begin|low|min|inicio|inicial)\b/;
const LAST = /\b(?:end|last|to|stop|high|max|fim|final)\b/;
const LENGTH = /\b(?:(?:net|subnet)?mask|(?:prefix|mask|cidr) ?(?:len|length|size|bits)|bits)\b/;
const ADDRESS =
  /\b(?:ip(?:v[46])?(?:addr(?:ess)?)?|addr(?:ess)?|cidr|net(?:work|block)?|prefix|range|subnet|host|entry|endereco|rede)(?:e?s)?\b/;

/** What a name such as `ip_start`, `endAddress` or `Prefix length` says of its values. */
export function roleOf(name: string): Role | undefined {
  const words = name.replace(/([a-z])([A-Z])/g, "$1 $2").toLowerCase().normalize("NFD")
    .replace(/\p{M}/gu, "").replace(/_|(?<=start|end|first|last)(?=ip|addr)/g, " ");
  if (/\b(?:seen|date|time|reported|updated)\b/.test(words)) return undefined;
  if (LENGTH.test(words)) return "length";
  if (FIRST.test(words)) return "first";
  if (LAST.test(words)) return "last";
  return ADDRESS.test(words) ? "address" : undefined;
}

/** Whether text was meant as an address, valid or not. Times, dates and amounts were not. */
export function looksLikeAddress(text: string): boolean {
  return /^\[?(?:\d+\.[\d*]+\.[\d*]+\.[\d*]|\d+\.[\d.]+\/\d|[\da-f:]*::|(?:[\da-f]+:){6}|[\da-f]{4}:[\da-f]+:)/i
    .test(text);
}

/** Whether text is one address, rather than a prefix or a range. */
export function isBare(text: string): boolean {
  return !/[/*-]/.test(text);
}

/** The prefix length that a dotted netmask stands for. */
export function maskLength(text: string): number | undefined {
  const mask = withoutPadding(text);
  if (scanAddress(mask, 0, mask.length) !== 32) return undefined;
  const hostBits = ~scanned[3];
  return (hostBits & (hostBits + 1)) === 0 ? Math.clz32(hostBits) : undefined;
}

function withoutPadding(text: string): string {
  return text.replace(/\d+(?:\.\d+){3}/g, (quad) => quad.replace(/\b0{1,2}(?=\d)/g, ""));
}

/** Closes up the spaces that people type around a range's dash and a prefix's slash. */
export function closeUp(text: string): string {
  return text.replace(/(?<=[\da-f:]) ?(?:[-\u2010-\u2015\u2212]| to ) ?(?=[\da-f:]+[.:])/gi, "-")
    .replace(/(?<=[\da-f:]) ?\/ ?(?=\d)/gi, "/");
}

/** Rewrites padded octets, netmasks, wildcards, brackets and ports as a plain entry. */
export function tidyEntry(text: string): string {
  const entry = withoutPadding(closeUp(text.trim()))
    .replace(/^\[([^\]]+)\](?::\d+$)?/, "$1")
    .replace(/^([\d.]+):\d{1,5}$/, "$1")
    .replace(/(?<=\/)\d+\.[\d.]+$/, (mask) => `${maskLength(mask) ?? mask}`);
  const stars = /^\d+(?:\.\d+){0,2}((?:\.\*){1,3})$/.exec(entry)?.[1];
  return stars ? withoutPadding(`${entry.replaceAll("*", "0")}/${32 - stars.length * 4}`) : entry;
}
