// Bun copies .env files into the environment before any code runs, and by rules of its own: it
// expands `$`, cuts at `#` and reads only UTF-8. This takes its copies out again.
import { Buffer } from "node:buffer";
import { readFileSync } from "node:fs";
import process from "node:process";

interface Ffi {
  dlopen(library: string, symbols: object): {
    symbols: { getenv(name: Uint8Array): unknown };
    close(): void;
  };
}

const FILES = ["", ".development", ".production", ".test"]
  .flatMap((mode) => [`.env${mode}`, `.env${mode}.local`]);
const C_LIBRARIES: Record<string, string> = { darwin: "libSystem.B.dylib", win32: "msvcrt.dll" };
const loadsFiles = "Bun" in globalThis &&
  !process.execArgv.some((flag) => /^--(no-)?env-file/.test(flag));
/** As it was before the program could set anything, or move to another folder. */
const start = loadsFiles ? { env: { ...process.env }, folder: process.cwd() } : undefined;

function namesIn(path: string): string[] {
  try {
    const assignments = readFileSync(path, "utf8").matchAll(/^\s*(?:export\s+)?([\w.-]+)\s*[=:]/gm);
    return Array.from(assignments, ([, name]) => name);
  } catch {
    return [];
  }
}

/** Only the C library still knows which variables the process was really given. */
function notInherited(names: string[]): string[] {
  const { dlopen } = process.getBuiltinModule("bun:ffi") as Ffi;
  const library = dlopen(C_LIBRARIES[process.platform] ?? "libc.so.6", {
    getenv: { args: ["ptr"], returns: "ptr" },
  });
  const absent = names.filter((name) => !library.symbols.getenv(Buffer.from(`${name}\0`)));
  library.close();
  return absent;
}

/** The environment without what Bun took from files. */
export function realEnvironment(): object {
  if (!start) return process.env;
  const suspects = FILES.flatMap((file) => namesIn(`${start.folder}/${file}`))
    .filter((name) => name in start.env && process.env[name] === start.env[name]);
  if (suspects.length === 0) return process.env;
  const copies = notInherited(suspects);
  return Object.fromEntries(Object.entries(process.env).filter(([name]) => !copies.includes(name)));
}
