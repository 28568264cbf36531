/** For working around what Deno alone does. */
export const ON_DENO: boolean = "Deno" in globalThis;

const OLDEST_NODE = 22;

/** The other runtimes also claim a version of Node, and only Node before 21 has no `navigator`. */
function warnOfOldNode(): void {
  const { navigator, process } = globalThis as {
    navigator?: { userAgent?: string };
    process?: { versions?: { node?: string } };
  };
  if (navigator && !navigator.userAgent?.startsWith("Node.js")) return;
  const version = process?.versions?.node;
  if (version === undefined || parseInt(version) >= OLDEST_NODE) return;
  console.warn(`Keelson needs Node ${OLDEST_NODE} or later, and this is Node ${version}.`);
}

warnOfOldNode();
