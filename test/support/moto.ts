import { findProgram, needsProgram } from "./needs.ts";
import { freePort, startProcess, waitForPort } from "./processes.ts";

export const needsMoto = () => needsProgram("moto_server", "pip install 'moto[server]'");

/** The AWS emulator on loopback. `options` suits both our clients and the official SDK's. */
export async function startMoto() {
  const port = await freePort();
  const server = startProcess([findProgram("moto_server"), "-H", "127.0.0.1", "-p", `${port}`], {
    env: { AWS_EC2_METADATA_DISABLED: "true" },
  });
  await waitForPort(port);
  const options = {
    region: "us-east-1",
    endpoint: `http://127.0.0.1:${port}`,
    credentials: { accessKeyId: "testing", secretAccessKey: "not-a-real-key" },
  };
  const env = {
    AWS_REGION: options.region,
    AWS_ENDPOINT_URL: options.endpoint,
    AWS_ACCESS_KEY_ID: options.credentials.accessKeyId,
    AWS_SECRET_ACCESS_KEY: options.credentials.secretAccessKey,
    AWS_SESSION_TOKEN: "",
  };
  const stop = () => server.stop("SIGKILL");
  return { options, env, stop, [Symbol.asyncDispose]: stop };
}
