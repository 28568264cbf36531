import { NotFoundError } from "../../core/mod.ts";
import { CAN_UNPACK, describeValue, packingOf, unpack } from "../../internal/mod.ts";
import { AwsError } from "../errors.ts";
import { conditionHeaders, headOf, rangeHeader } from "./headers.ts";
import type { S3Head, S3Object } from "./objects.ts";
import type { S3GetOptions } from "./options.ts";
import type { Requests } from "./requests.ts";

const ALWAYS_UNPACKS = !CAN_UNPACK && globalThis.navigator?.userAgent !== "Cloudflare-Workers";

export function head(requests: Requests, key: string, signal?: AbortSignal): Promise<S3Head> {
  const request = { method: "HEAD", key, signal, packed: true };
  return requests.send("HeadObject", request, ({ headers }) => headOf(key, headers)).catch(
    (cause) => {
      // The answer to a HEAD has no body, and so no code.
      if (!(cause instanceof AwsError && cause.status === 404)) throw cause;
      throw new NotFoundError(`The object ${describeValue(key)} does not exist`, { cause });
    },
  );
}

export function download(
  requests: Requests,
  key: string,
  { range, decompress = range === undefined, ifMatch, signal }: S3GetOptions,
): Promise<S3Object> {
  const headers = {
    ...conditionHeaders({ ifMatch }),
    ...range !== undefined && { range: rangeHeader(range) },
  };
  const request = { method: "GET", key, headers, signal, packed: CAN_UNPACK || !decompress };
  return requests.send("GetObject", request, (response, label) => {
    const { headers } = response;
    const body = response.body ?? new Blob().stream();
    function refuse(why: string): never {
      body.cancel().catch(() => {});
      throw new AwsError("AWS_BAD_BODY", `${label} ${why}`);
    }
    const packing = packingOf(headers);
    const length = headers.get("content-length");
    const total = headers.get("content-range")?.match(/\/(\d+)$/)?.[1] ??
      (length === "0" ? length : undefined);
    if (range !== undefined && total === undefined) {
      refuse("answered with the whole object, not the range");
    }
    if (packing && !decompress && ALWAYS_UNPACKS) {
      refuse(
        `cannot give the stored bytes of a ${packing} object, as this runtime's fetch unpacks it`,
      );
    }
    const unpacked = packing !== undefined && decompress;
    return {
      ...headOf(key, headers),
      body: unpacked && CAN_UNPACK ? unpack(body, packing) : body,
      sizeBytes: unpacked || length === null ? undefined : Number(length),
      ...range !== undefined && { totalBytes: Number(total) },
    };
  });
}
