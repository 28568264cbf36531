import type { StandardSchemaV1 } from "@standard-schema/spec";
import {
  type AnyHonoRequest,
  checkInteger,
  checkOptions,
  checkSchema,
  checkText,
  type FieldProblem,
  fieldProblems,
  readForm,
} from "../../internal/mod.ts";
import { HttpError } from "../../web/mod.ts";
import { type FormFieldDeclaration, type ParsedFieldKind, planFields } from "./field-kinds.ts";
import { FormState } from "./form-state.ts";
import { type FormMessages, MESSAGES, visitorMessage } from "./messages.ts";
import { byField, FormReader, type Origin } from "./reader.ts";

/** Options for {@linkcode bindForm} and {@linkcode formBinder}. */
export interface BindFormOptions {
  /** The kind of each field. Default: what the schema says of itself, as zod and arktype do. */
  fields?: Readonly<Record<string, FormFieldDeclaration | ParsedFieldKind>>;
  /** The largest body, in bytes. Default: 1,048,576. */
  maxBytes?: number;
  /** Your wording of the messages that the schema does not word itself. */
  messages?: FormMessages;
}

/** A form's value if it is good, and in either case the form as it was sent, to show again. */
export type BoundForm<Value> =
  | { readonly ok: true; readonly value: Value; readonly form: FormState }
  | { readonly ok: false; readonly form: FormState };

/** Binds a request's body, or fields that are already read. */
export type FormBinder<Value> = (
  source: AnyHonoRequest | Request | FormData | URLSearchParams,
) => Promise<BoundForm<Value>>;

const MAX_PROBLEMS = 100;

/**
 * Reads a form into a schema's value. An unticked checkbox is `false`, a repeated field is a list,
 * an empty number is absent, and fields that the schema does not name are dropped. A body that is
 * no form at all throws an `HttpError` of status 400, 413 or 415.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { z } from "zod";
 * import { bindForm } from "@keelson/kit/views";
 *
 * const Order = z.object({ count: z.number().min(1, "Order at least one"), gift: z.boolean() });
 * const { form } = await bindForm(new URLSearchParams("count=0"), Order);
 * assert.deepEqual([form.value("count"), form.error("count")], ["0", "Order at least one"]);
 * ```
 */
export function bindForm<Schema extends StandardSchemaV1>(
  source: AnyHonoRequest | Request | FormData | URLSearchParams,
  schema: Schema,
  options?: BindFormOptions,
): Promise<BoundForm<StandardSchemaV1.InferOutput<Schema>>> {
  return formBinder(schema, options)(source);
}

/** {@linkcode bindForm} for one schema, which is studied now and not at each request. */
export function formBinder<Schema extends StandardSchemaV1>(
  schema: Schema,
  options: BindFormOptions = {},
): FormBinder<StandardSchemaV1.InferOutput<Schema>> {
  checkOptions("bindForm", options, ["fields", "maxBytes", "messages"]);
  const plans = planFields(checkSchema("schema", schema), options.fields);
  const maxBytes = checkInteger("maxBytes", options.maxBytes ?? 1_048_576, { min: 1 });
  const messages = messagesOf(options.messages);

  return async (source) => {
    const sent = "getAll" in source ? source : await readForm(source, maxBytes);
    if ("status" in sent) throw new HttpError(sent.status, sent.message);
    const reader = new FormReader();
    const checked = await schema["~standard"].validate(reader.fields(plans, byField(sent)));

    const problems: FieldProblem[] = [...reader.faults]
      .map(([path, fault]) => ({ path, message: messages[fault] }));
    for (const issue of Array.from(checked.issues ?? []).slice(0, MAX_PROBLEMS)) {
      const [{ path }] = fieldProblems([issue]);
      const origin = originOf(path, reader.origins);
      if (origin && reader.faults.has(origin.name)) continue;
      const message = visitorMessage(issue, origin, messages);
      problems.push({ path: origin?.name ?? path.split(".", 1)[0], message });
    }
    const form = new FormState(Object.fromEntries(reader.kept), problems.slice(0, MAX_PROBLEMS));
    if (checked.issues || problems.length > 0) return { ok: false, form };
    return { ok: true, value: checked.value, form };
  };
}

function messagesOf(own: FormMessages = {}): Required<FormMessages> {
  checkOptions("messages", own, Object.keys(MESSAGES) as (keyof FormMessages)[]);
  const given = Object.entries(own).filter(([, text]) => text !== undefined);
  for (const [name, text] of given) checkText(`messages.${name}`, text);
  return { ...MESSAGES, ...Object.fromEntries(given) };
}

/** A problem with one item of a list belongs to the list's field. */
function originOf(path: string, origins: ReadonlyMap<string, Origin>): Origin | undefined {
  const parent = path.slice(0, Math.max(path.lastIndexOf("."), 0));
  return origins.get(path) ?? (parent ? originOf(parent, origins) : undefined);
}
