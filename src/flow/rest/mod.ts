/**
 * Flow steps that call a REST API, with a request that is built from the state.
 *
 * @module
 */
export { callJson, type CallJsonOptions, callRest, type CallRestOptions } from "./calls.ts";
export { type FromFlow, restRequest, type RestTemplate } from "./template.ts";
