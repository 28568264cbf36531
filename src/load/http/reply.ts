import { KeelsonError } from "../../core/mod.ts";
import { decodeText } from "../../internal/mod.ts";
import { headerOf, type TransportReply } from "./transport.ts";

/** A reply that has been read to its end. */
export interface HttpReply {
  /** The status. */
  readonly status: number;
  /** Whether a check asked for this status, which makes even 404 a success. */
  readonly expected: boolean;
  /** The body, decompressed. */
  readonly body: Uint8Array;
  /** The value of a header, in any case. Several of one name are joined with commas. */
  header(name: string): string | undefined;
  /** The body as text. */
  text(): string;
  /** The body as JSON. Throws with the code `CHECK_FAILED` if it is not. */
  json<Value = Record<string, unknown>>(): Value;
}

/** A reply was not as it should be. The message never quotes it, as that could hold a secret. */
export class CheckError extends KeelsonError<"CHECK_FAILED"> {
  constructor(readonly status: number, problem: string) {
    super("CHECK_FAILED", problem);
  }
}

/** A whole number too large for a double, such as a 64-bit id, stays as its digits. */
export function parseJson(text: string): unknown {
  if (!/\d{16}/.test(text)) return JSON.parse(text);
  return JSON.parse(text, (_, value, context?: { source?: string }) => {
    const isCut = typeof value === "number" && !Number.isSafeInteger(value);
    return isCut && /^-?\d+$/.test(context?.source ?? "") ? context!.source : value;
  });
}

export class Reply implements HttpReply {
  readonly status: number;
  readonly body: Uint8Array;
  expected = false;
  readonly #headers: TransportReply["headers"];
  #text: string | undefined;
  #json: unknown;

  constructor({ status, headers, body }: TransportReply) {
    this.status = status;
    this.body = body;
    this.#headers = headers;
  }

  header(name: string): string | undefined {
    const value = headerOf(this.#headers, name.toLowerCase());
    if (value === undefined || !/[\x80-\xff]/.test(value) || /[^\t -\xff]/.test(value)) {
      return value;
    }
    return decodeText(Uint8Array.from(value, (char) => char.charCodeAt(0)));
  }

  text(): string {
    return this.#text ??= decodeText(this.body);
  }

  json<Value>(): Value {
    try {
      return (this.#json ??= parseJson(this.text())) as Value;
    } catch {
      throw new CheckError(this.status, "The body is not JSON");
    }
  }
}

/** Checks a path such as `items[0].id`, and gives a function that follows it. */
export function compileJsonPath(name: string, path: string): (root: unknown) => unknown {
  const bare = typeof path === "string" ? path.replace(/^\$(\.|(?=\[)|$)/, "") : "[";
  if (!/^((^|\.)[^.[\]*]+|\[\d+\])*$/.test(bare)) {
    throw new TypeError(`${name} must be a path such as id or items[0].id`);
  }
  const keys = bare.match(/[^.[\]]+/g) ?? [];
  const member = (value: unknown, key: string): unknown =>
    Object(value) === value && Object.hasOwn(value as object, key)
      ? (value as Record<string, unknown>)[key]
      : undefined;
  // A key at the top may itself hold a dot.
  return (root) => member(root, bare) ?? keys.reduce(member, root);
}

/** A value from JSON as it reads in text. */
export function textOf(value: unknown): string {
  return typeof value === "string" ? value : JSON.stringify(value);
}
