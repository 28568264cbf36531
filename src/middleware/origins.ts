import { mustBe } from "../internal/mod.ts";
import { checkEach } from "./checks.ts";

/** Stands in for `*` while the URL is parsed, which runtimes do differently with a star. */
const STAR = "keelson-any-label";
const RULE =
  'an exact origin such as "https://app.example.com", or "https://*.preview.example.com"';

/** The origin as a browser spells it, so that a final slash or a capital does not lock a site out. */
function checkOrigin(name: string, text: unknown): string {
  const url = typeof text === "string" ? URL.parse(text.replaceAll("*", STAR)) : null;
  const origin = url?.host ? `${url.protocol}//${url.host}` : undefined;
  if (!origin || ![origin, `${origin}/`].includes(url!.href)) {
    throw new RangeError(mustBe(name, RULE, text));
  }
  // Anyone can register a name that fits part of a label, or one under a top-level domain.
  const labels = url!.hostname.replace(/\.$/, "").split(".");
  const isLoose = (label: string, at: number): boolean =>
    label.includes(STAR) && (label !== STAR || at >= labels.length - 2);
  if (!labels.some(isLoose)) return origin;
  throw new RangeError(mustBe(name, `${RULE}, where * is a whole label under a domain`, text));
}

/** Makes a test of whether an origin is listed. A `*` stands for exactly one label. */
export function originMatcher(origins: unknown): (origin: string) => boolean {
  const patterns = checkEach("origins", origins, checkOrigin)
    .map((origin) => origin.replace(/[^\w:/-]/g, "\\$&").replaceAll(STAR, "[a-z\\d_-]+"));
  const any = new RegExp(`^(?:${patterns.join("|")})$`);
  return (origin) => origin !== "" && any.test(origin);
}
