import { decodeBase64, encodeBase64 } from "../../internal/mod.ts";
import { isNumeric, readNumber, writeNumber } from "./numbers.ts";

/** A value in DynamoDB's JSON. It has exactly one of these. */
export interface Attribute {
  S?: string;
  N?: string;
  B?: string;
  BOOL?: boolean;
  NULL?: boolean;
  L?: Attribute[];
  M?: Attributes;
  SS?: string[];
  NS?: string[];
  BS?: string[];
}

export type Attributes = Record<string, Attribute>;

/** DynamoDB's own limit, which also stops a cycle. */
const MAX_DEPTH = 32;

function isPlainObject(value: unknown): value is object {
  if (typeof value !== "object" || value === null) return false;
  return [null, Object.prototype].includes(Object.getPrototypeOf(value));
}

function marshalSet(path: string, set: Set<unknown>): Attribute {
  const members = [...set];
  if (members.length === 0) {
    throw new RangeError(`${path} is an empty Set, which DynamoDB cannot hold`);
  }
  if (members.every((member) => typeof member === "string")) return { SS: members };
  if (members.every(isNumeric)) return { NS: members.map((member) => writeNumber(path, member)) };
  if (members.every((member) => member instanceof Uint8Array)) {
    return { BS: members.map(encodeBase64) };
  }
  throw new TypeError(`${path} must be a Set of only strings, only numbers or only Uint8Arrays`);
}

export function marshal(path: string, value: unknown, depth = 0): Attribute {
  if (depth > MAX_DEPTH) {
    throw new RangeError(`${path} is nested more than ${MAX_DEPTH} levels deep`);
  }
  if (value === null) return { NULL: true };
  if (typeof value === "string") return { S: value };
  if (typeof value === "boolean") return { BOOL: value };
  if (isNumeric(value)) return { N: writeNumber(path, value) };
  if (value instanceof Uint8Array) return { B: encodeBase64(value) };
  if (value instanceof Set) return marshalSet(path, value);
  if (Array.isArray(value)) {
    return { L: Array.from(value, (item, at) => marshal(`${path}.${at}`, item, depth + 1)) };
  }
  return { M: marshalItem(path, value, depth) };
}

/** Leaves out what is `undefined`, as JSON does. */
export function marshalItem(path: string, item: unknown, depth = 0): Attributes {
  if (!isPlainObject(item)) {
    // A Date or a class instance would come back as something else.
    const kind = item?.constructor?.name ?? String(item);
    throw new TypeError(`${path} must be plain data that DynamoDB can give back, got ${kind}`);
  }
  return Object.fromEntries(
    Object.entries(item)
      .filter(([, value]) => value !== undefined)
      .map(([name, value]) => [name, marshal(`${path}.${name}`, value, depth + 1)]),
  );
}

function unmarshal({ S, N, B, BOOL, L, M, SS, NS, BS }: Attribute): unknown {
  if (N !== undefined) return readNumber(N);
  if (B !== undefined) return decodeBase64(B);
  if (L) return L.map(unmarshal);
  if (M) return unmarshalItem(M);
  if (SS) return new Set(SS);
  if (NS) return new Set(NS.map(readNumber));
  if (BS) return new Set(BS.map(decodeBase64));
  return S ?? BOOL ?? null;
}

export function unmarshalItem(attributes: Attributes): Record<string, unknown> {
  return Object.fromEntries(
    Object.entries(attributes).map(([name, value]) => [name, unmarshal(value)]),
  );
}
