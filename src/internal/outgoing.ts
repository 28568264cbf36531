// What the clients for REST and AWS both know about HTTP.

function httpDate(text: string | null): number | undefined {
  // Date.parse alone would read "-1" as a date, and the old form without a zone as local time.
  if (text === null || !/^[a-z]{3}.* \d\d:\d\d:\d\d /i.test(text)) return undefined;
  return Date.parse(/:\d\d \d{4}$/.test(text) ? `${text} GMT` : text) || undefined;
}

/** The time on the server's clock, if its response shows it. */
export function serverTimeMs(headers: Headers): number | undefined {
  return httpDate(headers.get("date"));
}

/** The wait that a response asks for in `Retry-After`. */
export function retryAfterMs(headers: Headers, nowMs: number): number | undefined {
  const text = headers.get("retry-after") ?? "";
  if (/^\d+(\.\d+)?$/.test(text)) return Number(text) * 1000;
  const atMs = httpDate(text);
  if (atMs === undefined) return undefined;
  // Measured on the server's own clock if it shows it, since ours may differ.
  return Math.max(0, atMs - (serverTimeMs(headers) ?? nowMs));
}

/** The attributes by which OpenTelemetry names a server. */
export function serverAttributes(
  { hostname, port, protocol }: URL,
): Record<string, string | number> {
  return {
    "server.address": hostname.replace(/^\[|\]$/g, ""),
    "server.port": Number(port || (protocol === "https:" ? 443 : 80)),
  };
}
