/**
 * Reads CNAB files by their path, on Deno and Bun.
 *
 * @module
 */
import { createReadStream } from "node:fs";
import { hasCode, NotFoundError } from "../../core/mod.ts";
import type { BuiltInRecords } from "../banks/choose.ts";
import type { RecordDeclarations } from "../declarations.ts";
import { type CnabFile, parseCnab } from "../parse.ts";
import type { CnabOptions } from "../reading/session.ts";

/** A file's bytes, for `openCnab` or `parseCnabColumns`. A missing one is a `NotFoundError`. */
export async function* cnabFileChunks(path: string | URL): AsyncGenerator<Uint8Array> {
  try {
    yield* createReadStream(path);
  } catch (cause) {
    throw hasCode(cause, "ENOENT")
      ? new NotFoundError(`There is no file ${path}`, { cause })
      : cause;
  }
}

/** Reads the whole file at `path`, as `parseCnab` does. */
export function parseCnabFile<Records extends RecordDeclarations = BuiltInRecords>(
  path: string | URL,
  options?: CnabOptions<Records>,
): Promise<CnabFile<Records>> {
  return parseCnab(cnabFileChunks(path), options);
}
