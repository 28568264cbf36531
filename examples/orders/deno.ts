// deno run -A examples/orders/deno.ts
import { ordersService } from "./app.ts";
import { printWelcome, readEnvironment } from "./environment.ts";
import { followFeed } from "./feed.ts";

const { port, ...settings } = readEnvironment();
const { app, guard } = ordersService(settings);
await followFeed(guard);

Deno.serve({ hostname: "127.0.0.1", port, onListen: ({ port }) => printWelcome(port) }, app.fetch);
