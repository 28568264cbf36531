// loadgen.wit documents these functions.
export { beginPhase, sample, seed } from "./requests";
export { enqueue, order, split } from "./events";
