// Generated from wasm/loadgen by `deno task wasm`. Do not edit.
export { default } from "./core.wasm";
