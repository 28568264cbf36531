// Generated from wasm/cnab by `deno task wasm`. Do not edit.
export { default } from "./core.wasm";
