import { decodeBase64, decodeHex } from "../internal/mod.ts";

const PERCENT_RUN = /(?:%[0-9a-f]{2}){1,4096}/gi;
const HEX_RUN = /(?:[ :]?(?:\\x|0x)?[0-9a-f]{2}){8,4096}/gi;
const BASE64_RUN = /[A-Za-z0-9+/_-]{16,65536}={0,2}/g;
const BASE64_LINE_BREAK = /\r?\n(?<=[A-Za-z0-9+/]{60}\r?\n)/g;
const NOT_TEXT = /[^\P{Cc}\s]|\uFFFD/gu;
/** Shorter runs that decode to nothing readable are mostly ids and long words. */
const OPAQUE_LENGTH = 50;

const utf8 = /* @__PURE__ */ new TextDecoder();

/**
 * A run can begin with characters that are not its own, as in a URL's path, so every alignment is
 * tried. Gives the most readable one, if it is readable at all.
 */
function bestText(alignments: number, decode: (offset: number) => Uint8Array): string | undefined {
  let best: string | undefined;
  let bestShare = 0.85;
  for (let offset = 0; offset < alignments && bestShare < 1; offset++) {
    const text = utf8.decode(decode(offset));
    const share = text.replace(NOT_TEXT, "").length / text.length;
    if (share > bestShare) [best, bestShare] = [text, share];
  }
  return best;
}

function fromHex(run: string): string | undefined {
  const digits = run.replace(/\\x|0x|[ :]/gi, "");
  // Long decimal numbers often spell printable bytes by chance; real text has a to f in it.
  if (!/[a-f]/i.test(digits)) return undefined;
  return bestText(2, (offset) => decodeHex(digits.slice(offset, digits.length - offset)));
}

function fromBase64(run: string): string | undefined {
  const digits = run.replaceAll("-", "+").replaceAll("_", "/").replace(/==?$/, "");
  return bestText(4, (offset) => {
    const dangling = (digits.length - offset) % 4 === 1 ? 1 : 0;
    return decodeBase64(digits.slice(offset, digits.length - dangling));
  });
}

function looksRandom(run: string): boolean {
  return run.length >= OPAQUE_LENGTH && new Set(run.slice(0, 2 * OPAQUE_LENGTH)).size >= 32;
}

/** Undoes one layer of percent, hex and base64 encoding in place, and notes in `met` which it saw. */
export function decodeLayer(text: string, met: Set<string>): string {
  return text
    .replace(PERCENT_RUN, (run) => {
      if (run.length >= "%00%00%00".length) met.add("percent");
      return utf8.decode(decodeHex(run.replaceAll("%", "")));
    })
    .replace(HEX_RUN, (run) => {
      const decoded = fromHex(run);
      if (decoded === undefined) return run;
      met.add("hex");
      return (run[0] === " " ? " " : "") + decoded;
    })
    .replace(BASE64_LINE_BREAK, "")
    .replace(BASE64_RUN, (run) => {
      const decoded = fromBase64(run);
      if (decoded !== undefined || looksRandom(run)) met.add("base64");
      return decoded ?? run;
    });
}
