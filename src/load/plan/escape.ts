// How a value is written where it lands. An escape throws if the value cannot stand there at all.
import { textOf } from "../http/reply.ts";
import { headerValue } from "../http/target.ts";

export type Escape = (value: unknown) => string;

/** Chooses the escape for a value by the text that comes before it, leaving out other values. */
export type Place = (before: string) => Escape;

const JSON_LITERAL = /^(-?(0|[1-9]\d*)(\.\d+)?([eE][+-]?\d+)?|true|false|null)$/;

export const asComponent: Escape = (value) => encodeURIComponent(textOf(value).toWellFormed());

const asSegment: Escape = (value) => {
  // Servers take these for steps through folders, however they are escaped.
  if (value === "." || value === "..") throw new RangeError("a part of a path cannot be . or ..");
  return asComponent(value);
};

const asHeader: Escape = (value) => {
  const text = headerValue(textOf(value));
  if (text === undefined) throw new RangeError("a header must be one line of text");
  return text;
};

const asCookie: Escape = (value) => asHeader(value).replaceAll(";", "%3B");

const inJsonString: Escape = (value) => JSON.stringify(textOf(value)).slice(1, -1);

/** A cell of CSV is always text, so outside quotes one that reads as a number is that number. */
const asJsonValue: Escape = (value) =>
  typeof value === "string" && JSON_LITERAL.test(value) ? value : JSON.stringify(value);

const asXml: Escape = (value) =>
  textOf(value).replace(/[&<>"']/g, (char) => `&#${char.charCodeAt(0)};`);

export const inText: Place = () => textOf;

export const inPath: Place = (before) => before.includes("?") ? asComponent : asSegment;

export function inHeader(name: string): Place {
  return () => name === "cookie" ? asCookie : asHeader;
}

const inJson: Place = (before) =>
  before.replace(/\\./gs, "").split('"').length % 2 === 0 ? inJsonString : asJsonValue;

/** The place that a body is, by its content type or else by its look. */
export function inBody(contentType: string | undefined, body: string): Place {
  const type = contentType?.split(";")[0].trim().toLowerCase();
  if (type === undefined) return /^\s*(\{\s*"|\[)/.test(body) ? inJson : inText;
  if (/[/+](x-nd)?json$/.test(type)) return inJson;
  if (type === "application/x-www-form-urlencoded") return () => asComponent;
  return /[/+](xml|html)$/.test(type) ? () => asXml : inText;
}
