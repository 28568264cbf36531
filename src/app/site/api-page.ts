// deno-fmt-ignore-file
// An OpenAPI document as a page, with no script and nothing from another site.
import { type Content, html, type Markup } from "../../views/mod.ts";
import type { OpenApiDocument } from "../openapi/document.ts";

interface Schema {
  $ref?: string;
  type?: string | string[];
  format?: string;
  description?: string;
  const?: unknown;
  default?: unknown;
  enum?: unknown[];
  anyOf?: Schema[];
  oneOf?: Schema[];
  allOf?: Schema[];
  items?: Schema;
  properties?: Record<string, Schema>;
  required?: string[];
}

interface Body {
  description?: string;
  content?: Record<string, { schema?: Schema }>;
}

interface Operation {
  operationId?: string;
  summary?: string;
  description?: string;
  tags?: string[];
  security?: unknown[];
  parameters?: { name: string; in: string; required?: boolean; schema?: Schema }[];
  requestBody?: Body;
  responses?: Record<string, Body>;
}

const MAX_DEPTH = 6;

function resolved(document: object, ref: string): Schema {
  return ref.split("/").slice(1).map((part) => decodeURIComponent(part).replaceAll("~1", "/").replaceAll("~0", "~"))
    .reduce((node, part) => (node as Record<string, object>)?.[part], document) ?? {};
}

/** A schema as TypeScript would write it. `seen` has the references that are being written. */
function typeText(document: object, schema: Schema = {}, indent = "", seen: string[] = []): string {
  const inner = (part?: Schema, more = "", refs = seen): string => typeText(document, part, indent + more, refs);
  const { $ref, properties, required = [] } = schema;
  if ($ref) {
    const stops = seen.includes($ref) || seen.length > MAX_DEPTH;
    return stops ? $ref.split("/").at(-1)! : inner(resolved(document, $ref), "", [...seen, $ref]);
  }
  const literals = schema.enum ?? ("const" in schema ? [schema.const] : undefined);
  if (literals) return literals.map((value) => JSON.stringify(value)).join(" | ");
  const parts = schema.anyOf ?? schema.oneOf ?? (schema.type ? undefined : schema.allOf);
  if (parts) return parts.map((part) => inner(part)).join(parts === schema.allOf ? " & " : " | ");
  if (schema.type === "array") return `Array<${inner(schema.items)}>`;
  if (!properties) return [schema.type ?? "any"].flat().join(" | ") + (schema.format ? ` (${schema.format})` : "");
  const lines = Object.entries(properties).map(([name, part]) => {
    const notes = [part.description, part.default !== undefined && `default ${JSON.stringify(part.default)}`].filter(Boolean);
    return `${indent}  ${name}${required.includes(name) ? "" : "?"}: ${inner(part, "  ")}${notes.length > 0 ? `  // ${notes.join("; ")}` : ""}\n`;
  });
  return `{\n${lines.join("")}${indent}}`;
}

function bodyOf(document: object, { content = {} }: Body): Content {
  return Object.values(content).map(({ schema }) => html`<pre>${typeText(document, schema)}</pre>`);
}

function section(document: object, name: string, operation: Operation): Markup {
  const { operationId, summary, description, security, parameters = [], requestBody, responses = {} } = operation;
  const asked = parameters.map((one) =>
    html`<dt>${one.name}</dt><dd>${typeText(document, one.schema)}, in the ${one.in}${one.required ? "" : ", optional"}</dd>`
  );
  const answers = Object.entries(responses)
    .map(([status, reply]) => html`<p><strong>${status}</strong> ${reply.description}</p>${bodyOf(document, reply)}`);
  return html`<details id="${operationId}"><summary><code>${name}</code> ${summary}</summary>
${description && html`<p>${description}</p>`}${security && html`<p>It needs a login, such as <code>Authorization: Bearer TOKEN</code>.</p>`}
${asked.length > 0 && html`<h3>Parameters</h3><dl>${asked}</dl>`}${requestBody && html`<h3>Body</h3>${bodyOf(document, requestBody)}`}
<h3>Responses</h3>${answers}</details>`;
}

export function apiPage(document: OpenApiDocument): Markup {
  const { title, version, description } = document.info as Record<string, string | undefined>;
  const operations = Object.entries(document.paths).flatMap(([path, methods]) =>
    Object.entries<Operation>(methods).map(([method, operation]) => ({ name: `${method.toUpperCase()} ${path}`, operation }))
  );
  const groups = [...Map.groupBy(operations, ({ operation }) => operation.tags?.[0] ?? "Other")]
    .map(([tag, members]) => html`<h2>${tag}</h2>${members.map(({ name, operation }) => section(document, name, operation))}`);
  return html`<h1>${title} API</h1><p class="muted">Version ${version}, also as <a href="/openapi.json">OpenAPI</a></p>
${description && html`<p>${description}</p>`}${groups}`;
}
