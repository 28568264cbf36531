/**
 * Reads CNAB files by their path, on Deno and Bun.
 *
 * @example
 * ```ts
 * import { parseCnabFile } from "@keelson/kit/cnab/files";
 *
 * export const titlesOf = async (path: string) => (await parseCnabFile(path)).titles;
 * ```
 *
 * @module
 */
import { createReadStream } from "node:fs";
import { hasCode, NotFoundError } from "../../core/mod.ts";
import type { AllBuiltInRecords, BuiltInRecords } from "../banks/records.ts";
import type { RecordDeclarations } from "../declarations.ts";
import { type CnabFile, parseCnab } from "../parse.ts";
import type { CnabOptions, DecodeAll } from "../reading/session.ts";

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

/** Reads the whole file at `path`, with every built-in kind of record decoded. */
export function parseCnabFile(
  path: string | URL,
  options: DecodeAll,
): Promise<CnabFile<AllBuiltInRecords>>;
/** Reads the whole file at `path`, as `parseCnab` does. */
export function parseCnabFile<Records extends RecordDeclarations = BuiltInRecords>(
  path: string | URL,
  options?: CnabOptions<Records>,
): Promise<CnabFile<Records>>;
export function parseCnabFile<Records extends RecordDeclarations>(
  path: string | URL,
  options?: CnabOptions<Records>,
): Promise<CnabFile<Records>> {
  return parseCnab(cnabFileChunks(path), options);
}
