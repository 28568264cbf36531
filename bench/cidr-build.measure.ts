// Building a set: time against ip-set, growth with size, memory, and loading the saved form.
import IpSet from "ip-set";
import { CidrSet } from "../src/cidr/mod.ts";
import { median, report } from "./support/compare.ts";
import { randomPrefixes, worldPrefixes } from "./support/ip-lists.ts";

function medianMs(work: () => unknown, runs = 7): number {
  const times = Array.from({ length: runs }, () => {
    const started = performance.now();
    work();
    return performance.now() - started;
  });
  return median(times);
}

/** Every typed array and WASM memory that `work` makes, as if none were ever collected. */
function allocatedBytes(work: () => unknown): { scratch: number; kept: number } {
  const { Uint32Array: RealArray, WebAssembly: { Instance: RealInstance } } = globalThis;
  const memories: WebAssembly.Memory[] = [];
  let scratch = 0;
  globalThis.Uint32Array = new Proxy(RealArray, {
    construct(target, args: [number]): Uint32Array {
      if (typeof args[0] === "number") scratch += args[0] * 4;
      return new target(...args);
    },
  });
  WebAssembly.Instance = new Proxy(RealInstance, {
    construct(target, args: [WebAssembly.Module]): WebAssembly.Instance {
      const instance = new target(...args);
      memories.push(instance.exports.memory as WebAssembly.Memory);
      return instance;
    },
  });
  work();
  globalThis.Uint32Array = RealArray;
  WebAssembly.Instance = RealInstance;
  return { scratch, kept: memories.reduce((sum, { buffer }) => sum + buffer.byteLength, 0) };
}

const megabytes = (bytes: number): string => `${(bytes / 1e6).toFixed(1)} MB`;

const world = worldPrefixes(4);
const ours = medianMs(() => new CidrSet(world));
const theirs = medianMs(() => new IpSet(world), 3);
const saved = new CidrSet(world).toBytes();
console.log(`Building from ${world.length} prefixes`);
report("keelson", `${ours.toFixed(1)} ms`);
report("ip-set", `${theirs.toFixed(0)} ms`, `keelson is ${(theirs / ours).toFixed(1)}x as fast`);
const loadMs = medianMs(() => CidrSet.fromBytes(saved));
report("loading the saved form", `${loadMs.toFixed(2)} ms`, `${saved.length} bytes`);

const scattered = randomPrefixes(4, 175_000);
for (const [name, prefixes] of Object.entries({ world, scattered })) {
  const { scratch, kept } = allocatedBytes(() => new CidrSet(prefixes));
  report(`memory kept, ${name}`, megabytes(kept), `and ${megabytes(scratch)} while building`);
}

const tenth = scattered.slice(0, scattered.length / 10);
const [small, large] = [tenth, scattered].map((list) => medianMs(() => new CidrSet(list), 21));
report("ten times the entries", `${(large / small).toFixed(1)}x`, `${large.toFixed(1)} ms`);
