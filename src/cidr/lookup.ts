import { EdgeSearch } from "./search.ts";
import { type Lookup, Trie } from "./trie.ts";
import { loader } from "./wasm.gen.ts";

/** The trie where WASM can be had. A guard must work anywhere, so elsewhere a binary search. */
export function lookupOver(edges4: Uint32Array, edges6: Uint32Array): Lookup {
  return loader.available() ? new Trie(edges4, edges6) : new EdgeSearch(edges4, edges6);
}
