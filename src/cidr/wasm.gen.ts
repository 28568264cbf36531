// Generated from wasm/cidr by `deno task wasm`. Do not edit.
import binary from "#wasm/cidr";
import { type CoreLoader, type CoreMemory, loadCore } from "../internal/mod.ts";

/** An instance of the core. wasm/cidr/cidr.wit documents its functions. */
export interface Core extends CoreMemory {
  allocate(bytes: number): number;
  build(edges: number, count: number, width: number): number;
  find4(root: number, address: number): number;
  find6(root: number, a: number, b: number, c: number, d: number): number;
  findAll4(root: number, batch: number, count: number): void;
  findAll6(root4: number, root6: number, batch: number, count: number): void;
}

export const loader: CoreLoader<Core> = /* @__PURE__ */ loadCore<Core>("cidr f8c66d62ee552c43", binary);
