// A stand-in for JSR on loopback. It takes what `deno publish` uploads, and serves it to Deno.
import { Buffer } from "node:buffer";
import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { globSync, mkdirSync, readFileSync, statSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { tempFolder } from "./processes.ts";

const TYPES = { ts: "text/typescript", js: "text/javascript", json: "application/json" };

/** The files of an upload, by their paths from `/`. */
function unpack(archive, folder) {
  mkdirSync(folder, { recursive: true });
  execFileSync("tar", ["-xzf", "-", "-C", folder], { input: archive, stdio: "pipe" });
  const paths = globSync("**", { cwd: folder }).filter((it) => statSync(join(folder, it)).isFile());
  return new Map(paths.map((path) => [`/${path}`, readFileSync(join(folder, path))]));
}

function describe(files) {
  const entries = [...files].map(([path, bytes]) => [path, {
    size: bytes.length,
    checksum: `sha256-${createHash("sha256").update(bytes).digest("hex")}`,
  }]);
  const { exports } = JSON.parse(files.get("/deno.json") ?? files.get("/jsr.json"));
  return { manifest: Object.fromEntries(entries), exports };
}

/** Starts the registry. Give Deno its `env`; `served` has each file by its path in a URL. */
export async function startJsr() {
  const folder = tempFolder();
  const served = new Map();

  function publish(scope, name, version, archive) {
    const base = `/@${scope}/${name}`;
    const files = unpack(archive, join(folder.path, base, version));
    const versions = { [version]: { createdAt: "2026-01-01T00:00:00Z" } };
    served.set(`${base}/meta.json`, JSON.stringify({ scope, name, latest: version, versions }));
    served.set(`${base}/${version}_meta.json`, JSON.stringify(describe(files)));
    for (const [path, bytes] of files) served.set(`${base}/${version}${path}`, bytes);
  }

  const server = createServer(async (request, response) => {
    const body = Buffer.concat(await Array.fromAsync(request));
    const [path] = request.url.split("?");
    const answer = (status, content, type = TYPES.json) =>
      response.writeHead(status, { "content-type": type }).end(content);
    if (served.has(path)) return answer(200, served.get(path), TYPES[path.split(".").pop()]);
    const api = /^\/api\/scopes\/([^/]+)\/packages\/([^/]+)(?:\/versions\/([^/]+))?$/.exec(path);
    if (api && request.method === "POST") publish(api[1], api[2], api[3], body);
    else if (!api || api[3]) return answer(404, '{"code":"packageVersionNotFound","message":""}');
    answer(200, '{"id":"1","status":"success"}');
  });
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));

  async function stop() {
    server.closeAllConnections();
    await new Promise((resolve) => server.close(resolve));
    folder.remove();
  }
  const env = {
    JSR_URL: `http://127.0.0.1:${server.address().port}/`,
    // Or Deno would remember an earlier upload of this version.
    DENO_DIR: join(folder.path, "cache"),
    DENO_NO_UPDATE_CHECK: "1",
  };
  return { env, served, stop, [Symbol.asyncDispose]: stop };
}
