import { Buffer } from "node:buffer";
import { Reader } from "mmdb-lib";
import { IpAddress } from "../../cidr/mod.ts";
import { KeelsonError } from "../../core/mod.ts";
import { describeValue, mustBe } from "../../internal/mod.ts";

/** The reader's insides. It has no other way to list records. */
interface Tree {
  walker: Record<"left" | "right", (offset: number) => number>;
  resolveDataPointer(pointer: number): unknown;
}

const MAX_CACHED_RECORDS = 10_000;
const SAMPLED_NODES = 2000;

function unreadable(reason: string, options?: ErrorOptions): KeelsonError {
  return new KeelsonError("GEO_UNREADABLE", `Cannot load the MaxMind file: ${reason}`, options);
}

function openReader(bytes: Uint8Array): Reader<never> {
  if (bytes[0] === 0x1f && bytes[1] === 0x8b) throw unreadable("it is gzipped; unpack it first");
  const records = new Map<string | number, unknown>();
  const cache = {
    get: (offset: string | number): unknown => records.get(offset),
    set(offset: string | number, record: unknown): void {
      if (records.size >= MAX_CACHED_RECORDS) records.clear();
      records.set(offset, record);
    },
  };
  let reader: Reader<never>;
  try {
    reader = new Reader(Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length), { cache });
  } catch (cause) {
    throw unreadable("it is not an .mmdb file, or it is cut short", { cause });
  }
  if (!(reader.metadata.searchTreeSize < bytes.length)) throw unreadable("it is damaged");
  return reader;
}

/** Whether a record passes `test`, among those of nodes from all over the tree. */
function someRecord(reader: Reader<never>, test: (record: never) => boolean): boolean {
  const { nodeCount, nodeByteSize } = reader.metadata;
  const tree = reader as unknown as Tree;
  try {
    for (let node = 0; node < nodeCount; node += Math.ceil(nodeCount / SAMPLED_NODES)) {
      for (const side of ["left", "right"] as const) {
        const pointer = tree.walker[side](node * nodeByteSize);
        if (pointer > nodeCount && test(tree.resolveDataPointer(pointer) as never)) return true;
      }
    }
  } catch (cause) {
    throw unreadable("it is damaged", { cause });
  }
  return false;
}

/**
 * Makes a lookup of what `read` finds in each record. A file is judged by its records and not by
 * its name: with the wrong one every address would be unknown, and nobody blocked.
 */
export function openDatabase<Entry, Value>(
  bytes: Uint8Array | ArrayBuffer,
  wanted: string,
  read: (record: Entry) => Value | undefined,
): (address: string) => Value | undefined {
  if (!(bytes instanceof Uint8Array || bytes instanceof ArrayBuffer)) {
    throw new TypeError(mustBe("bytes", "a Uint8Array or an ArrayBuffer", bytes));
  }
  const reader = openReader(bytes instanceof Uint8Array ? bytes : new Uint8Array(bytes));
  if (!someRecord(reader, (record) => read(record) !== undefined)) {
    throw unreadable(`a ${describeValue(reader.metadata.databaseType)} database has no ${wanted}`);
  }
  return (address) => {
    // The reader takes any text for an address, and would walk IPv6 down an IPv4 tree.
    const parsed = IpAddress.parse(address);
    if (!parsed || parsed.version > reader.metadata.ipVersion) return undefined;
    const record = reader.get(parsed.toString());
    return record === null ? undefined : read(record);
  };
}
