// S3's replies are flat, and their text never holds a raw "<", so they need no general parser.

const ENTITIES: Record<string, string> = { lt: "<", gt: ">", amp: "&", quot: '"', apos: "'" };

/** The raw contents of each `<name>` element. */
export function* elements(xml: string, name: string): Generator<string> {
  const [open, close] = [`<${name}>`, `</${name}>`];
  for (let start = xml.indexOf(open); start >= 0;) {
    const end = xml.indexOf(close, start);
    if (end < 0) return;
    yield xml.slice(start + open.length, end);
    start = xml.indexOf(open, end);
  }
}

/** The text of the first `<name>` element. */
export function textOf(xml: string, name: string): string | undefined {
  const [raw] = elements(xml, name);
  return raw?.replace(
    /&(?:#(x[\da-f]{1,5}|\d{1,6})|(lt|gt|amp|quot|apos));/gi,
    (whole, number, named) =>
      number ? String.fromCodePoint(Number(`0${number}`)) : ENTITIES[named] ?? whole,
  );
}

export function escapeXml(text: string): string {
  return text.replace(/[<>&]/g, (char) => `&#${char.charCodeAt(0)};`);
}
