wrk.method = "POST"
wrk.headers["content-type"] = "application/json"
wrk.body = '{"item":"Manila rope, 12 mm","quantity":2,"gift":false}'
