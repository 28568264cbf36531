import { createReadStream } from "node:fs";
import process from "node:process";
import { messageOf } from "../core/mod.ts";
import { concatBytes } from "../internal/mod.ts";

const REASONS: Record<string, string> = {
  ENOENT: "there is no such file",
  EISDIR: "it is a folder",
  EACCES: "permission is denied",
};

/** Says in plain words why a file could not be read. */
export function cannotRead(path: string, cause: unknown): Error {
  const reason = REASONS[(cause as { code?: string }).code ?? ""] ?? messageOf(cause);
  return new Error(`Cannot read ${path}: ${reason}`, { cause });
}

/** The file that a user named, or standard input for `-`. An error names the file. */
export async function* inputChunks(path: string): AsyncGenerator<Uint8Array> {
  try {
    yield* path === "-" ? process.stdin : createReadStream(path);
  } catch (cause) {
    throw cannotRead(path, cause);
  }
}

/** All of {@linkcode inputChunks}. */
export async function readInput(path: string, maxBytes: number): Promise<Uint8Array> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of inputChunks(path)) {
    size += chunk.length;
    if (size > maxBytes) {
      throw new Error(`Cannot read ${path}: it is larger than ${maxBytes} bytes`);
    }
    chunks.push(chunk);
  }
  return concatBytes(chunks);
}
