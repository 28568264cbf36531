import { checkOptions } from "../../internal/mod.ts";

/** `ours`, with each of the user's `own` in its place. */
export function laidOver<Ours extends Record<string, unknown>>(
  option: string,
  ours: Ours,
  own: Partial<Ours> | undefined,
  check: (name: string, value: unknown) => unknown,
): Ours {
  const given = Object.entries(checkOptions(option, own ?? {}, Object.keys(ours) as never[]))
    .filter(([, value]) => value !== undefined);
  for (const [name, value] of given) check(`${option}.${name}`, value);
  return { ...ours, ...Object.fromEntries(given) };
}
