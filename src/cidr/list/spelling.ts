// How lists spell addresses.
import { scanAddress, scanned } from "../scan.ts";

const ADDRESS_START =
  /^\[?(?:\d+\.[\d*]+\.[\d*]+\.[\d*]|\d+\.[\d.]+\/\d|[\da-f:]*::|(?:[\da-f]+:){6}|[\da-f]{4}:[\da-f]+:)/i;
const HOST_NAME = /^[\w.-]+\.[a-z]{2,}\.?$/i;

/** Whether text was meant as an address, valid or not. Times, amounts and host names were not. */
export function looksLikeAddress(text: string): boolean {
  return ADDRESS_START.test(text) && !HOST_NAME.test(text);
}

/** Whether an address stands anywhere in a label or a sentence. One within a URL is just a name. */
export function mentionsAddress(text: string): boolean {
  return /\d\.\d|:/.test(text) && text.split(/[\s,;=|"'(){}<>!]+/)
    .some((word) =>
      /\d/.test(word) && looksLikeAddress(word.replace(/^[a-z]*[g-z][a-z]*:|^[+~-]/i, ""))
    );
}

/** Whether text is one address, rather than a prefix or a range. */
export function isBare(text: string): boolean {
  return !/[/*-]/.test(text);
}

/** The prefix length that a dotted netmask stands for. */
function maskLength(text: string): number | undefined {
  const mask = withoutPadding(text);
  if (scanAddress(mask, 0, mask.length) !== 32) return undefined;
  const hostBits = ~scanned[3];
  return (hostBits & (hostBits + 1)) === 0 ? Math.clz32(hostBits) : undefined;
}

/** Whether `second` is the netmask of `first`. All ones can also end the last range of a table. */
export function isNetmask(first: string, second: string): boolean {
  const length = maskLength(second);
  if (length === 32) return !/^(?:0+\.|22[4-9]|2[3-5]\d)/.test(first);
  return length !== undefined && length >= 8;
}

function withoutPadding(text: string): string {
  return text.replace(/\d+(?:\.\d+){3}/g, (quad) => quad.replace(/\b0{1,2}(?=\d)/g, ""));
}

/** Closes up the spaces that people type around a range's dash and a prefix's slash, or their like. */
export function closeUp(text: string): string {
  return text.replace(
    /(?<=[\da-f:]) ?(?:[-~\u2010-\u2015\u2212]|\.\.|(?<!\bfrom \S{1,50}) to ) ?(?=[\da-f:]+[.:])/gi,
    "-",
  )
    .replace(/(?<=[\da-f:]) ?\/ ?(?=\d)| (?:net)?mask[ =:]+(?=\d+\.)/gi, "/");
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
