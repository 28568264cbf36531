import { openDatabase } from "@keelson/kit/db/files";

/** Opens a folder with an engine that starts at once, for tests of what happens around it. */
export function openStandIn(folder, onStart = () => {}) {
  const engine = { onNotification() {}, exec: () => Promise.resolve([]), close() {} };
  const create = () => Promise.resolve().then(onStart).then(() => engine);
  return openDatabase({ folder, drivers: { pglite: () => ({ PGlite: { create } }) } });
}
