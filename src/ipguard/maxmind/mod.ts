/**
 * Countries and autonomous systems from an `.mmdb` file of MaxMind, DB-IP or IPinfo, for a guard's
 * `geo` option and for `setAsnRules`. On Workers it needs Node compatibility.
 *
 * @module
 */
import { checkOneOf, checkOptions } from "../../internal/mod.ts";
import { openDatabase } from "./database.ts";

export { type AsnRules, setAsnRules } from "./asn-rules.ts";

/** Options for {@linkcode maxmindCountries}. */
export interface MaxmindOptions {
  /**
   * Which country to give when they differ: where the address is used, or where it is registered.
   * The other stands in for one that is missing. Default: `"located"`.
   */
  prefer?: "located" | "registered";
}

/** MaxMind and DB-IP nest the code. IPinfo gives it flat, or has the name in `country`. */
interface CountryRecord {
  country?: string | { iso_code?: string };
  country_code?: string;
  registered_country?: { iso_code?: string };
}

interface AsnRecord {
  autonomous_system_number?: number;
  traits?: { autonomous_system_number?: number };
  /** IPinfo's, as `"AS64496"`. */
  asn?: string | number;
}

function countryCode(value: CountryRecord["country"]): string | undefined {
  const code = typeof value === "string" ? value : value?.iso_code;
  return code?.length === 2 ? code : undefined;
}

/**
 * Opens a country or city database, or throws `GEO_UNREADABLE`. The function it returns gives an
 * address's two-letter code, or `undefined`. The bytes are not copied.
 */
export function maxmindCountries(
  bytes: Uint8Array | ArrayBuffer,
  options: MaxmindOptions = {},
): (address: string) => string | undefined {
  const { prefer = "located" } = checkOptions("maxmindCountries", options, ["prefer"]);
  checkOneOf("prefer", prefer, ["located", "registered"]);
  return openDatabase(bytes, "countries", (record: CountryRecord) => {
    const located = countryCode(record.country_code) ?? countryCode(record.country);
    const registered = countryCode(record.registered_country);
    return prefer === "located" ? located ?? registered : registered ?? located;
  });
}

/**
 * Opens an ASN or ISP database, or throws `GEO_UNREADABLE`. The function it returns gives the number
 * of an address's autonomous system, or `undefined`. The bytes are not copied.
 */
export function maxmindAsns(
  bytes: Uint8Array | ArrayBuffer,
): (address: string) => number | undefined {
  return openDatabase(bytes, "autonomous systems", (record: AsnRecord) => {
    const asn = (record.traits ?? record).autonomous_system_number ?? record.asn;
    return Number(String(asn).replace(/^AS/i, "")) || undefined;
  });
}
