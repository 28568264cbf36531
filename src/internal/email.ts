const ATOM = String.raw`[^\s\p{C}@,;:<>()[\]\\".]+`;
const LOCAL_PART = new RegExp(`^${ATOM}(\\.+${ATOM})*\\.*$`, "u");
const DOMAIN = /^(?!-)[a-z\d-]{1,63}(?<!-)(\.(?!-)[a-z\d-]{1,63}(?<!-))*$/;

/**
 * The address with its domain as DNS and browsers spell it, in lower case and punycode, or
 * `undefined` unless the text is exactly one address.
 */
export function plainAddress(text: string): string | undefined {
  const [local, domain = "", ...more] = text.split("@");
  const fits = text.length <= 254 && more.length === 0 && LOCAL_PART.test(local);
  if (!fits || !/^[\p{L}\p{M}\p{N}.-]+$/u.test(domain)) return undefined;
  // The parser would read a last label of digits as an IP address.
  const ascii = URL.parse(`http://${domain}.x`)?.hostname.slice(0, -2) ?? "";
  return DOMAIN.test(ascii) ? `${local}@${ascii}` : undefined;
}
