import { elements, textOf } from "../xml.ts";
import type { S3Entry, S3Folder } from "./objects.ts";

/** One page of a listing: its folders, and then its objects. */
export function* entriesOf(listing: string, prefix: string): Generator<S3Entry | S3Folder> {
  // Some compatible services ignore the request for encoded keys, and then leave this out.
  const encoded = textOf(listing, "EncodingType") === "url";
  const keyOf = (listed = ""): string =>
    (encoded ? decodeURIComponent(listed.replaceAll("+", " ")) : listed).slice(prefix.length);
  for (const folder of elements(listing, "CommonPrefixes")) {
    yield { prefix: keyOf(textOf(folder, "Prefix")) };
  }
  for (const entry of elements(listing, "Contents")) {
    const key = keyOf(textOf(entry, "Key"));
    // The console's marker for the prefix's own folder has no key under the prefix.
    if (key === "") continue;
    yield {
      key,
      sizeBytes: Number(textOf(entry, "Size")),
      etag: textOf(entry, "ETag") ?? "",
      modifiedAtMs: Date.parse(textOf(entry, "LastModified") ?? ""),
    };
  }
}
