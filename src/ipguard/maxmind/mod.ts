/**
 * Countries from a MaxMind DB (`.mmdb`) file, for a guard's `geo` option. On Workers it needs Node
 * compatibility.
 *
 * @module
 */
import { Buffer } from "node:buffer";
import { type CountryResponse, Reader } from "mmdb-lib";
import { IpAddress } from "../../cidr/mod.ts";
import { KeelsonError } from "../../core/mod.ts";
import { checkOneOf, checkOptions, describeValue, mustBe } from "../../internal/mod.ts";

/** Options for {@linkcode maxmindCountries}. */
export interface MaxmindOptions {
  /**
   * Which country to give when they differ: where the address is used, or where it is registered.
   * The other stands in for one that is missing. Default: `"located"`.
   */
  prefer?: "located" | "registered";
}

/** MaxMind and DB-IP nest the code. Other publishers give it flat. */
type CountryRecord = CountryResponse & { country_code?: string };

const MAX_CACHED_RECORDS = 10_000;
/** MaxMind's products that hold no country, with which every address would be unknown. */
const WITHOUT_COUNTRIES = /^Geo\w+-(?:ASN|ISP|Domain|Connection-Type|Anonymous)/;

function unreadable(reason: string, options?: ErrorOptions): KeelsonError {
  return new KeelsonError("GEO_UNREADABLE", `Cannot load the MaxMind file: ${reason}`, options);
}

function openReader(bytes: Uint8Array): Reader<CountryRecord> {
  if (bytes[0] === 0x1f && bytes[1] === 0x8b) throw unreadable("it is gzipped; unpack it first");
  const records = new Map<string | number, unknown>();
  const cache = {
    get: (offset: string | number): unknown => records.get(offset),
    set(offset: string | number, record: unknown): void {
      if (records.size >= MAX_CACHED_RECORDS) records.clear();
      records.set(offset, record);
    },
  };
  let reader: Reader<CountryRecord>;
  try {
    reader = new Reader(Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length), { cache });
  } catch (cause) {
    throw unreadable("it is not an .mmdb file, or it is cut short", { cause });
  }
  const { searchTreeSize, databaseType } = reader.metadata;
  if (!(searchTreeSize < bytes.length)) throw unreadable("it is damaged");
  if (WITHOUT_COUNTRIES.test(databaseType)) {
    throw unreadable(`a ${describeValue(databaseType)} database has no countries`);
  }
  return reader;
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
  if (!(bytes instanceof Uint8Array || bytes instanceof ArrayBuffer)) {
    throw new TypeError(mustBe("bytes", "a Uint8Array or an ArrayBuffer", bytes));
  }
  const reader = openReader(bytes instanceof Uint8Array ? bytes : new Uint8Array(bytes));
  return (address) => {
    // The reader takes any text for an address, and would walk IPv6 down an IPv4 tree.
    const parsed = IpAddress.parse(address);
    if (!parsed || parsed.version > reader.metadata.ipVersion) return undefined;
    const record = reader.get(parsed.toString());
    const located = record?.country?.iso_code ?? record?.country_code;
    const registered = record?.registered_country?.iso_code;
    return prefer === "located" ? located ?? registered : registered ?? located;
  };
}
