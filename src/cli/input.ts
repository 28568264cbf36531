import { createReadStream } from "node:fs";
import process from "node:process";
import { messageOf } from "../core/mod.ts";
import { concatBytes } from "../internal/mod.ts";

const REASONS: Record<string, string> = {
  ENOENT: "there is no such file",
  EISDIR: "it is a folder",
  EACCES: "permission is denied",
};

/** Reads the file that a user named, or standard input for `-`. An error names the file. */
export async function readInput(path: string, maxBytes: number): Promise<Uint8Array> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  try {
    for await (const chunk of path === "-" ? process.stdin : createReadStream(path)) {
      size += chunk.length;
      if (size > maxBytes) throw new Error(`it is larger than ${maxBytes} bytes`);
      chunks.push(chunk);
    }
  } catch (cause) {
    const reason = REASONS[(cause as { code?: string }).code ?? ""] ?? messageOf(cause);
    throw new Error(`Cannot read ${path}: ${reason}`, { cause });
  }
  return concatBytes(chunks);
}
