/** A JSON POST. A header set to `undefined` is left out. */
export function post(body, headers = {}, path = "/") {
  const all = Object.entries({ "content-type": "application/json", ...headers });
  return new Request(`http://localhost${path}`, {
    method: "POST",
    // Bytes, because text would bring a content type of its own.
    body: typeof body === "string" ? new TextEncoder().encode(body) : body,
    headers: all.filter(([, value]) => value !== undefined),
    duplex: "half",
  });
}

/** The status and parsed body of a response. */
export async function answerOf(pending) {
  const response = await pending;
  const text = await response.text();
  return [response.status, text === "" ? undefined : JSON.parse(text)];
}
