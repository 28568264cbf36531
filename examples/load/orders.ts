// A mix of calls, as a module:
//   npx deno task keelson load run examples/load/orders.ts --orders.url http://127.0.0.1:8000 -d 10s -i
import { defineModule, type LoadModule, type LoadSettings } from "@keelson/kit/load";
import { RestClient } from "@keelson/kit/rest";

export const settings: LoadSettings = { thresholds: { errorRate: 0, maxP99Latency: "250ms" } };

const orders: LoadModule = defineModule({
  name: "orders",
  description: "the example service",
  args: {
    url: { type: "string", required: true, description: "where it listens" },
    amount: { type: "float", default: 250, description: "the value of each order" },
  },
  start: ({ args }) => new RestClient({ baseUrl: args.url }),
  operations: {
    health: { rate: 600, run: ({ state, signal }) => state.get("/health", { signal }) },
    place: {
      rate: 3000,
      run: ({ state, args: { amount }, signal }) =>
        state.post("/orders/1", { customerType: "PJ", amount }, { signal }),
    },
  },
});

export default orders;
