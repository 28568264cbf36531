import { textOf } from "../xml.ts";
import { head } from "./download.ts";
import { conditionHeaders, PROPERTY_OPTIONS, propertyHeaders } from "./headers.ts";
import type { S3PutOptions } from "./options.ts";
import type { Requests } from "./requests.ts";

type Place = [requests: Requests, key: string];

/** S3 copies all of an object's properties or none, so to change one the rest are read first. */
async function changedHeaders(
  [source, key]: Place,
  options: S3PutOptions,
): Promise<Record<string, string>> {
  if (PROPERTY_OPTIONS.every((name) => options[name] === undefined)) return {};
  const changes = propertyHeaders(options);
  const { metadata, etag, ...kept } = await head(source, key, options.signal);
  return {
    ...propertyHeaders(options.metadata ? kept : { ...kept, metadata }),
    ...changes,
    "x-amz-metadata-directive": "REPLACE",
    "x-amz-copy-source-if-match": etag,
  };
}

export async function copy(
  from: Place,
  [target, key]: Place,
  options: S3PutOptions,
): Promise<string> {
  const headers = {
    "x-amz-copy-source": from[0].copySource(from[1]),
    ...conditionHeaders(options),
    ...await changedHeaders(from, options),
  };
  const request = { method: "PUT", key, headers, signal: options.signal };
  return textOf(await target.xml("CopyObject", request, "CopyObjectResult"), "ETag") ?? "";
}
