import { concatBytes } from "../internal/mod.ts";
import { fromBase64Url, randomBytes, toBase64Url } from "./keys.ts";

const PREFIX = "v1.";
const NONCE_BYTES = 12;
const TAG_BYTES = 16;

const utf8 = (text: string): Uint8Array<ArrayBuffer> => new TextEncoder().encode(text);

/** Stored format 1: `v1.` and base64url of a nonce, the AES-256-GCM ciphertext and its tag. */
export class Sealer {
  readonly #secrets: readonly Uint8Array<ArrayBuffer>[];
  readonly #boundTo: Uint8Array<ArrayBuffer>;
  // Keys, not promises of them: on Workers a promise belongs to the request that made it.
  readonly #keys: CryptoKey[] = [];

  /** A value opens only under the `name` that it was sealed for. */
  constructor(secrets: readonly Uint8Array<ArrayBuffer>[], name: string) {
    this.#secrets = secrets;
    this.#boundTo = utf8(PREFIX + name);
  }

  /** The most bytes whose sealed form fits in `length` characters. */
  static capacity(length: number): number {
    return Math.floor((length - PREFIX.length) * 3 / 4) - NONCE_BYTES - TAG_BYTES;
  }

  async seal(text: string): Promise<string> {
    const iv = randomBytes(NONCE_BYTES);
    const cipher = { name: "AES-GCM", iv, additionalData: this.#boundTo };
    const sealed = await crypto.subtle.encrypt(cipher, await this.#key(0), utf8(text));
    return PREFIX + toBase64Url(concatBytes([iv, new Uint8Array(sealed)]));
  }

  /** The text, and whether an older key sealed it; `undefined` if no key did. */
  async open(sealed: string): Promise<{ text: string; oldKey: boolean } | undefined> {
    const bytes = sealed.startsWith(PREFIX) && fromBase64Url(sealed.slice(PREFIX.length));
    if (!bytes || bytes.length < NONCE_BYTES + TAG_BYTES) return undefined;
    const iv = bytes.subarray(0, NONCE_BYTES);
    const cipher = { name: "AES-GCM", iv, additionalData: this.#boundTo };
    for (let index = 0; index < this.#secrets.length; index++) {
      const key = await this.#key(index);
      const plain = await crypto.subtle.decrypt(cipher, key, bytes.subarray(NONCE_BYTES))
        .catch(() => undefined);
      if (plain) return { text: new TextDecoder().decode(plain), oldKey: index > 0 };
    }
    return undefined;
  }

  /** Derived, so that a secret of any length will do, and one shared with tokens stays apart. */
  async #key(index: number): Promise<CryptoKey> {
    return this.#keys[index] ??= await crypto.subtle.deriveKey(
      { name: "HKDF", hash: "SHA-256", salt: new Uint8Array(0), info: utf8("keelson session v1") },
      await crypto.subtle.importKey("raw", this.#secrets[index], "HKDF", false, ["deriveKey"]),
      { name: "AES-GCM", length: 256 },
      false,
      ["encrypt", "decrypt"],
    );
  }
}
