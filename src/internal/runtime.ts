/** For working around what Deno alone does. */
export const ON_DENO: boolean = "Deno" in globalThis;
