import type { StandardSchemaV1 } from "@standard-schema/spec";
import { failure, success } from "../../core/mod.ts";
import { type AnyContext, checkSchema, jsonSchemaOf, ownContext } from "../../internal/mod.ts";
import type { InputDecoder, InputPart } from "../decode.ts";
import { HttpError } from "../http-error.ts";
import { detailsOf } from "../problems.ts";
import { branches, fieldReader, type JsonSchema, typesOf } from "./fields.ts";

function textsOf(context: AnyContext, part: InputPart): Map<string, string[]> {
  const { req } = ownContext(context);
  const pairs = part === "query"
    ? new URL(req.url).searchParams
    : Object.entries<string>(part === "params" ? req.param() : req.header());
  const texts = new Map<string, string[]>();
  for (const [given, text] of pairs) {
    const name = given.replace(/\[\]$/, "");
    if (name !== "__proto__") texts.get(name)?.push(text) ?? texts.set(name, [text]);
  }
  return texts;
}

/** Makes the decoder of one part of a request. */
export function inputDecoder<Part extends InputPart, Schema extends StandardSchemaV1>(
  part: Part,
  schema: Schema,
): InputDecoder<Part, Schema> {
  const root: JsonSchema = jsonSchemaOf(checkSchema("schema", schema), "input") ?? {};
  const objects = branches(root, root);
  const names = new Set(objects.flatMap(({ properties = {} }) => Object.keys(properties)));
  const fields = [...names].map((name) => {
    const schemas = objects.flatMap(({ properties }) => branches(properties?.[name], root));
    const required = objects.every(({ required }) => required?.includes(name));
    const isList = part === "headers" && typesOf(schemas).includes("array");
    return { name, isList, read: fieldReader(schemas, root, required) };
  });
  // Other names are shown only to a schema that says what to do with them: arktype would keep them.
  const showsAll = names.size === 0 ||
    objects.some(({ additionalProperties: it }) => it || (it === false && part === "query"));

  async function decode(context: AnyContext): ReturnType<InputDecoder<Part, Schema>> {
    const texts = textsOf(context, part);
    const input: Record<string, unknown> = {};
    const unreadable: StandardSchemaV1.Issue[] = [];
    for (const { name, isList, read } of fields) {
      const key = part === "headers" ? name.toLowerCase() : name;
      const sent = texts.get(key) ?? [];
      const value = read(isList ? sent.flatMap((text) => text.split(/ *, */)) : sent);
      texts.delete(key);
      if (value !== undefined) input[name] = value;
      if ([value].flat().some(Number.isNaN)) {
        unreadable.push({ path: [name], message: "cannot be read as a number or a boolean" });
      }
    }
    for (const [name, sent] of showsAll ? texts : []) {
      input[name] = sent.length > 1 ? sent : sent[0];
    }
    const checked = unreadable.length > 0
      ? { issues: unreadable }
      : await schema["~standard"].validate(input);
    if (!checked.issues) return success(checked.value);
    const subject = { query: "query is", params: "path is", headers: "headers are" }[part];
    const details = detailsOf(checked.issues);
    return failure(
      new HttpError(part === "params" ? 404 : 400, `the ${subject} not valid`, { details }),
    );
  }
  return Object.assign(decode, { part, schema });
}
