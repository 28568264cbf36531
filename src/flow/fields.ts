// Each makes a new, shallow object, and takes a value that is missing as one with no fields.

/** The fields of all `Sources`, where a later one replaces an earlier one. */
export type MergedFields<Sources> = Sources extends readonly [...infer Earlier, infer Last]
  ? Last extends object ? Omit<MergedFields<Earlier>, keyof Last> & Last : MergedFields<Earlier>
  : object;

/** `Source` with some of its fields under new names. */
export type RenamedFields<Source, Names> = {
  [Key in keyof Source as Key extends keyof Names ? Names[Key] & string : Key]: Source[Key];
};

/** The fields of every source. Where two have the same one, the later wins. */
export function mergeFields<Sources extends (object | null | undefined)[]>(
  ...sources: Sources
): MergedFields<Sources> {
  const entries = sources.flatMap((source) => Object.entries(source ?? {}));
  return Object.fromEntries(entries) as MergedFields<Sources>;
}

/**
 * Only the named fields.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { pickFields } from "@keelson/kit/flow";
 *
 * assert.deepEqual(pickFields({ id: 1, passwordHash: "…" }, "id"), { id: 1 });
 * ```
 */
export function pickFields<Source extends object, Key extends keyof Source & string>(
  source: Source | null | undefined,
  ...keys: Key[]
): Pick<Source, Key> {
  const entries = keys.map((key) => [key, source?.[key]]);
  return Object.fromEntries(entries.filter(([, value]) => value !== undefined));
}

/** All but the named fields. */
export function omitFields<Source extends object, Key extends keyof Source & string>(
  source: Source | null | undefined,
  ...keys: Key[]
): Omit<Source, Key> {
  const entries = Object.entries(source ?? {}).filter(([key]) => !keys.includes(key as Key));
  return Object.fromEntries(entries) as Omit<Source, Key>;
}

/** All the fields, some under new names: `{ oldName: "newName" }`. A renamed one wins a clash. */
export function renameFields<
  Source extends object,
  const Names extends { readonly [Key in keyof Source]?: string },
>(source: Source | null | undefined, names: Names): RenamedFields<Source, Names> {
  const newNames = new Map<string, unknown>(Object.entries(names));
  const entries = Object.entries(source ?? {});
  return Object.fromEntries([
    ...entries.filter(([key]) => !newNames.has(key)),
    ...entries.filter(([key]) => newNames.has(key))
      .map(([key, value]) => [newNames.get(key), value]),
  ]);
}
