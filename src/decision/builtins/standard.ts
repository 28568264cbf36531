import { type CelEnv, celEnv, type CelValue, isCelError } from "@bufbuild/cel";
import { strings } from "@bufbuild/cel/ext";

let untouched: CelEnv | undefined;

/** The evaluator's own function of this name, for a replacement that keeps part of it. */
export function standardFunction(
  name: string,
): (target: CelValue | undefined, ...args: CelValue[]) => CelValue {
  const overloads = (untouched ??= celEnv({ funcs: strings })).funcs.find(name)!;
  return (target, ...args) => {
    const result = overloads.call(0, target, args)!;
    if (isCelError(result)) throw result;
    return result;
  };
}
