// argon2id by the runtime's own code where it has some, which is faster and off the event loop.
import { argon2idAsync } from "@noble/hashes/argon2.js";
import { realWork } from "../internal/mod.ts";

/** One hash to work out, in the names that Node and the Web Crypto draft both use. */
export interface Argon2Work {
  message: Uint8Array<ArrayBuffer>;
  nonce: Uint8Array<ArrayBuffer>;
  /** In KiB. */
  memory: number;
  passes: number;
  parallelism: number;
  /** In bytes. */
  tagLength: number;
}

type Argon2 = (work: Argon2Work) => Promise<Uint8Array>;

interface NodeCrypto {
  argon2?(
    algorithm: "argon2id",
    work: Argon2Work,
    done: (error: Error | null, tag: Uint8Array) => void,
  ): void;
}

interface Runtime {
  SubtleCrypto?: { supports?(operation: string, algorithm: string): boolean };
  process?: { getBuiltinModule?(name: string): NodeCrypto | undefined };
}

/** Costs this small are those of tests, whose simulated clock would not wait for a thread. */
const NATIVE_FROM_KIB = 1024;

export const portableArgon2: Argon2 = (
  { message, nonce, memory, passes, parallelism, tagLength },
) => argon2idAsync(message, nonce, { m: memory, t: passes, p: parallelism, dkLen: tagLength });

const webCryptoArgon2: Argon2 = async ({ message, tagLength, ...cost }) => {
  const format = "raw-secret" as "raw";
  const key = await crypto.subtle.importKey(format, message, "Argon2id", false, ["deriveBits"]);
  const algorithm = { name: "Argon2id", ...cost };
  return new Uint8Array(await crypto.subtle.deriveBits(algorithm, key, tagLength * 8));
};

/** Deno and Node 24 have it in Web Crypto, and Bun in `node:crypto`. Workers have neither. */
export function nativeArgon2(): Argon2 | undefined {
  const { SubtleCrypto, process } = globalThis as Runtime;
  if (SubtleCrypto?.supports?.("importKey", "Argon2id")) return webCryptoArgon2;
  // An import would break the bundle of a Worker without Node compatibility.
  const derive = "Bun" in globalThis && process?.getBuiltinModule?.("node:crypto")?.argon2;
  if (!derive) return undefined;
  return (work) =>
    new Promise((resolve, reject) =>
      derive("argon2id", work, (error, tag) => error ? reject(error) : resolve(tag))
    );
}

export function argon2id(work: Argon2Work): Promise<Uint8Array> {
  const derive = work.memory >= NATIVE_FROM_KIB && nativeArgon2() || portableArgon2;
  return realWork(() => derive(work));
}
