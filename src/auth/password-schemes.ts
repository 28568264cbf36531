import bcrypt from "bcryptjs";
import { KeelsonError } from "../core/mod.ts";
import { decodeBase64, encodeBase64, realWork } from "../internal/mod.ts";
import { argon2id } from "./argon2.ts";
import { equalBytes, randomBytes } from "./keys.ts";

export interface Argon2Cost {
  algorithm: "argon2id";
  memoryKiB: number;
  passes: number;
  lanes: number;
}

export interface BcryptCost {
  algorithm: "bcrypt";
  cost: number;
}

export type HashCost = Argon2Cost | BcryptCost;

export interface ParsedHash {
  cost: HashCost;
  matches(password: string): Promise<boolean>;
}

// A stored hash says how much work checking it takes, so one bad row could stall the server.
export const MAX_MEMORY_KIB = 262_144;
export const MAX_PASSES = 16;
export const MAX_BCRYPT_COST = 16;
const MAX_LANES = 16;

const ARGON2 =
  /^\$argon2id\$v=19\$m=(\d+),t=(\d+),p=(\d+)\$([A-Za-z\d+/]{11,128})\$([A-Za-z\d+/]{22,128})$/;
const BCRYPT = /^\$2[aby]\$(\d\d)\$[./A-Za-z\d]{53}$/;

function argon2(
  password: string,
  salt: Uint8Array<ArrayBuffer>,
  cost: Argon2Cost,
  tagLength: number,
): Promise<Uint8Array> {
  const { memoryKiB: memory, passes, lanes: parallelism } = cost;
  const message = new TextEncoder().encode(password);
  return argon2id({ message, nonce: salt, memory, passes, parallelism, tagLength });
}

/** bcrypt ignores all past 72 bytes, so that any ending would pass. */
export function fitsBcrypt(password: string): boolean {
  return !bcrypt.truncates(password);
}

/** A new hash in the standard text form, which other libraries read. */
export async function makeHash(password: string, cost: HashCost): Promise<string> {
  const salt = randomBytes(16);
  if (cost.algorithm === "bcrypt") {
    const setting = `$2b$${String(cost.cost).padStart(2, "0")}$${bcrypt.encodeBase64(salt, 16)}`;
    return await realWork(() => bcrypt.hash(password, setting));
  }
  const parts = [salt, await argon2(password, salt, cost, 32)]
    .map((bytes) => encodeBase64(bytes).replaceAll("=", ""));
  return `$argon2id$v=19$m=${cost.memoryKiB},t=${cost.passes},p=${cost.lanes}$${parts.join("$")}`;
}

function unsupported(reason: string): KeelsonError {
  return new KeelsonError("HASH_UNSUPPORTED", `The stored password hash ${reason}`);
}

export function parseHash(hash: string): ParsedHash {
  const rounds = BCRYPT.exec(hash)?.[1];
  if (rounds !== undefined) {
    const cost = Number(rounds);
    if (cost < 4 || cost > MAX_BCRYPT_COST) throw unsupported(`has the bcrypt cost ${cost}`);
    return {
      cost: { algorithm: "bcrypt", cost },
      matches: async (password) =>
        await realWork(() => bcrypt.compare(password, hash)) && fitsBcrypt(password),
    };
  }

  const fields = ARGON2.exec(hash);
  // No base64 is one longer than a multiple of four.
  if (!fields || fields.slice(4).some((text) => text.length % 4 === 1)) {
    throw unsupported("is neither argon2id of version 19 nor bcrypt");
  }
  const [memoryKiB, passes, lanes] = fields.slice(1, 4).map(Number);
  const possible = passes >= 1 && lanes >= 1 && memoryKiB >= 8 * lanes;
  if (!possible || memoryKiB > MAX_MEMORY_KIB || passes > MAX_PASSES || lanes > MAX_LANES) {
    throw unsupported(`has the argon2id cost m=${memoryKiB}, t=${passes}, p=${lanes}`);
  }
  const cost: Argon2Cost = { algorithm: "argon2id", memoryKiB, passes, lanes };
  const [salt, expected] = fields.slice(4).map(decodeBase64);
  return {
    cost,
    matches: async (password) =>
      equalBytes(await argon2(password, salt, cost, expected.length), expected),
  };
}
