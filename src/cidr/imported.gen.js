// Generated from wasm/cidr by `deno task wasm`. Do not edit.
export { default } from "./core.wasm";
