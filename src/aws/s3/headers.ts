import { checkInteger, checkOneOf, checkOptions, checkText, mustBe } from "../../internal/mod.ts";
import type { S3Head, S3Properties, S3Range } from "./objects.ts";
import type { S3PutOptions } from "./options.ts";

const PROPERTY_HEADERS = {
  contentType: "content-type",
  contentDisposition: "content-disposition",
  contentEncoding: "content-encoding",
  contentLanguage: "content-language",
  cacheControl: "cache-control",
};
const PROPERTIES = Object.keys(PROPERTY_HEADERS) as (keyof typeof PROPERTY_HEADERS)[];
export const PROPERTY_OPTIONS = [
  "contentType",
  "contentDisposition",
  "contentEncoding",
  "contentLanguage",
  "cacheControl",
  "metadata",
] as const;
const METADATA = "x-amz-meta-";

/** Headers carry only ASCII whole, and lose the spaces at their ends. */
export function checkHeaderValue(name: string, value: unknown): string {
  if (typeof value === "string" && /^[ -~]*$/.test(value) && value === value.trim()) return value;
  throw new TypeError(
    mustBe(name, "printable ASCII with no space at its ends (try encodeURIComponent)", value),
  );
}

function metadataHeaders(
  metadata: Readonly<Record<string, string>>,
): Record<string, string> {
  return Object.fromEntries(
    Object.entries(metadata).map(([name, value]) => {
      if (!/^[\w.-]+$/.test(name)) {
        throw new TypeError(mustBe("A metadata name", "letters, digits and _.-", name));
      }
      return [METADATA + name.toLowerCase(), checkHeaderValue(`metadata.${name}`, value)];
    }),
  );
}

export function propertyHeaders(properties: S3Properties): Record<string, string> {
  const headers = metadataHeaders(properties.metadata ?? {});
  for (const name of PROPERTIES) {
    if (properties[name] !== undefined) {
      headers[PROPERTY_HEADERS[name]] = checkHeaderValue(name, properties[name]);
    }
  }
  return headers;
}

export function conditionHeaders({ ifMatch, ifNoneMatch }: S3PutOptions): Record<string, string> {
  return {
    ...ifMatch !== undefined &&
      { "if-match": checkHeaderValue("ifMatch", checkText("ifMatch", ifMatch)) },
    ...ifNoneMatch !== undefined &&
      { "if-none-match": checkOneOf("ifNoneMatch", ifNoneMatch, ["*"]) },
  };
}

export function rangeHeader(range: S3Range): string {
  if ("suffix" in Object(range)) {
    const { suffix } = checkOptions("A range with a suffix", range as { suffix: number }, [
      "suffix",
    ]);
    return `bytes=-${checkInteger("range.suffix", suffix, { min: 1 })}`;
  }
  const { offset = 0, length } = checkOptions(
    "range",
    range as { offset?: number; length?: number },
    ["offset", "length"],
  );
  checkInteger("range.offset", offset, { min: 0 });
  return `bytes=${offset}-${
    length === undefined ? "" : offset + checkInteger("range.length", length, { min: 1 }) - 1
  }`;
}

export function headOf(key: string, headers: Headers): S3Head {
  const present = PROPERTIES.filter((name) => headers.has(PROPERTY_HEADERS[name]));
  return {
    key,
    sizeBytes: Number(headers.get("content-length")),
    etag: headers.get("etag") ?? "",
    modifiedAtMs: Date.parse(headers.get("last-modified") ?? ""),
    contentType: undefined,
    ...Object.fromEntries(present.map((name) => [name, headers.get(PROPERTY_HEADERS[name])])),
    metadata: Object.fromEntries(
      [...headers]
        .filter(([name]) => name.startsWith(METADATA))
        .map(([name, value]) => [name.slice(METADATA.length), value]),
    ),
  };
}
