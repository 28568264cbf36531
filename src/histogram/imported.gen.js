// Generated from wasm/histogram by `deno task wasm`. Do not edit.
export { default } from "./core.wasm";
