// Warns at import on a Node that is too old. It exports nothing, so bundlers leave it out.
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

export {};
