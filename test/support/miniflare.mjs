// Serves one bundled Worker on loopback until standard input closes. Miniflare needs Node itself.
import process from "node:process";
import { Miniflare } from "miniflare";

const miniflare = new Miniflare({ ...JSON.parse(process.argv[2]), host: "127.0.0.1", cf: false });
try {
  console.log(`ready ${(await miniflare.ready).origin}`);
  await new Promise((resolve) => process.stdin.on("end", resolve).resume());
} finally {
  await miniflare.dispose();
}
