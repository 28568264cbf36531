/**
 * A request handler as a list of named steps, with a state whose type grows with each one.
 *
 * @module
 */
export {
  type MergedFields,
  mergeFields,
  omitFields,
  pickFields,
  type RenamedFields,
  renameFields,
} from "./fields.ts";
export { Flow, flow } from "./flow.ts";
export type {
  FlowFunction,
  FlowInfo,
  FlowInput,
  FlowMiddleware,
  FlowOptions,
  FlowRefusal,
  FlowReplyWith,
  FlowRespondOptions,
  FlowStateWith,
  FlowStepEvent,
  FlowStepInfo,
  FlowStepKind,
  FlowStepOptions,
  FlowValidateOptions,
  FlowValue,
} from "./types.ts";
