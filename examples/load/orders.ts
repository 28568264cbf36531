// A mix of calls, as a module:
//   npx deno task keelson load run examples/load/orders.ts --orders.url http://127.0.0.1:8000 -d 10s -i
import { defineModule, type LoadModule, type LoadSettings, visit } from "@keelson/kit/load";

export const settings: LoadSettings = { thresholds: { errorRate: 0, maxP99Latency: "250ms" } };

const orders: LoadModule = defineModule({
  name: "orders",
  description: "the example service",
  args: {
    url: { type: "string", required: true, description: "where it listens" },
    amount: { type: "float", default: 250, description: "the value of each order" },
  },
  operations: {
    health: {
      rate: 600,
      run: (context) => visit(context).get(`${context.args.url}/health`),
    },
    place: {
      rate: 3000,
      async run(context) {
        const { url: baseUrl, amount } = context.args;
        const visitor = visit(context, { baseUrl });
        const json = { customerType: "PJ", amount };
        const { id } = (await visitor.post("/orders/1", { name: "create", json })).json();
        await visitor.get(`/orders/1/${id}`, { name: "read", checks: { jsonEquals: { amount } } });
      },
    },
  },
});

export default orders;
