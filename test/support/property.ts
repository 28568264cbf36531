import process from "node:process";
import fc from "fast-check";

// Fixed, so that a run is repeatable. Set FC_SEED to explore other cases.
fc.configureGlobal({ seed: Number(process.env.FC_SEED ?? 20261220) });

export { fc };
