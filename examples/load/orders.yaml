# Start the service with `npm start`, then: npx deno task keelson load run examples/load/orders.yaml
name: Placing orders
phases:
  - { type: ramp, duration: 3s, from: 0, to: 2000 }
  - { type: constant, duration: 7s, arrivalRate: 2000 }
target:
  method: POST
  url: http://127.0.0.1:8000/orders/1
  headers: { Content-Type: application/json }
  body: '{"customerType":"PJ","amount":25000}'
thresholds:
  errorRate: 0
  maxDroppedRate: 0
  maxP99Latency: 100ms
