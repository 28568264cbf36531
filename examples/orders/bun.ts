// bun examples/orders/bun.ts
import { ordersService } from "./app.ts";
import { printWelcome, readEnvironment } from "./environment.ts";
import { followFeed } from "./feed.ts";

declare const Bun: { serve(options: object): { port: number } };

const { port, ...settings } = readEnvironment();
const { app, guard } = ordersService(settings);
await followFeed(guard);

printWelcome(Bun.serve({ hostname: "127.0.0.1", port, fetch: app.fetch }).port);
