// bun examples/orders/bun.ts
import { ordersService } from "./app.ts";
import { printWelcome, readEnvironment } from "./environment.ts";

declare const Bun: { serve(options: object): { port: number } };

const { port, ...settings } = readEnvironment();
const { app } = ordersService(settings);

printWelcome(Bun.serve({ hostname: "127.0.0.1", port, fetch: app.fetch }).port);
