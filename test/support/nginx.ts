import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { findProgram, needsProgram } from "./needs.ts";
import { eventually, freePort, startProcess, tempFolder } from "./processes.ts";

export const needsNginx = () => needsProgram("nginx", "apt-get install nginx");

/** nginx before `upstream`, with TLS and HTTP/2 given a `cert`. `log()` gives the fields of each request. */
export async function startNginx({ upstream, cert, key, directives = "" }) {
  const folder = tempFolder();
  const path = (name) => join(folder.path, name);
  const port = await freePort();
  const temporary = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"].map((kind) =>
    `${kind}_temp_path ${path(kind)};`
  );
  if (cert) writeFileSync(path("tls.pem"), cert + key);
  const tls = `ssl http2; ssl_certificate ${path("tls.pem")}; ssl_certificate_key ${
    path("tls.pem")
  }`;
  writeFileSync(
    path("nginx.conf"),
    `daemon off; master_process off; pid ${path("pid")}; events {}
    http {
      ${temporary.join(" ")}
      log_format fields '$server_protocol $request_method $uri $status $request_length $bytes_sent $connection';
      access_log ${path("log")} fields;
      server {
        listen 127.0.0.1:${port} ${cert ? tls : ""};
        ${directives}
        location / { proxy_pass ${upstream}; }
      }
    }`,
  );
  const server = startProcess([findProgram("nginx"), "-e", "stderr", "-c", path("nginx.conf")]);
  // It writes this file once it has the port.
  await eventually(() => readFileSync(path("pid")), "nginx");
  const log = () =>
    readFileSync(path("log"), "utf8").split("\n").filter(Boolean).map((line) => line.split(" "));
  return { port, log, [Symbol.asyncDispose]: () => server.stop().finally(folder.remove) };
}
