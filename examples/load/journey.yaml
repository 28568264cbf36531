# Start the service with `npm start`, then: npx deno task keelson load run examples/load/journey.yaml
name: Log in, order, and read the order back
phases:
  - { type: constant, duration: 10s, arrivalRate: 20 }
target:
  url: ${ORDERS_URL:-http://127.0.0.1:8000}
  timeout: 5s
feeder: { path: users.csv }
journey:
  - name: login
    url: /login
    json: { user: "{{user}}", password: "{{password}}" }
    checks: { status: 200, jsonEquals: { user: "{{user}}" } }
    think: [100ms, 300ms]
  - name: create
    url: /orders/{{customer}}
    json:
      customerType: PJ
      amount: "{{unquoted randomInt 1 20000}}"
      reference: "{{company}} #{{seq}}"
    checks: { status: 201 }
    extract: { order: { json: id } }
  - name: read
    url: /orders/{{customer}}/{{order}}
    checks: { jsonEquals: { reference: "{{company}} #{{seq}}" } }
thresholds:
  errorRate: 0
  for:
    create: { maxP99Latency: 2s }
