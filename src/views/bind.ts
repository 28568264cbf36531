import type { StandardSchemaV1 } from "@standard-schema/spec";
import {
  type AnyHonoRequest,
  checkInteger,
  checkOptions,
  checkSchema,
  type FieldProblem,
  fieldProblems,
  readForm,
  withoutQuotedValue,
} from "../internal/mod.ts";
import { HttpError } from "../web/mod.ts";
import { type FieldPlan, type FormFieldDeclaration, planFields } from "./field-kinds.ts";
import { FormState, isTicked } from "./form-state.ts";

/** Options for {@linkcode bindForm} and {@linkcode formBinder}. */
export interface BindFormOptions {
  /** The kind of each field. Default: what the schema says of itself, as zod and arktype do. */
  fields?: Readonly<Record<string, FormFieldDeclaration>>;
  /** The largest body, in bytes. Default: 1,048,576. */
  maxBytes?: number;
  /** Your wording of the two messages that do not come from the schema. */
  messages?: { required?: string; number?: string };
}

/** A form's value if it is good, and in either case the form as it was sent, to show again. */
export type BoundForm<Value> =
  | { readonly ok: true; readonly value: Value; readonly form: FormState }
  | { readonly ok: false; readonly form: FormState };

/** Binds a request's body, or fields that are already read, such as a query. */
export type FormBinder<Value> = (
  source: AnyHonoRequest | Request | FormData | URLSearchParams,
) => Promise<BoundForm<Value>>;

const MAX_PROBLEMS = 100;
const MAX_REPEATS = 1000;
const DECIMAL = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;
/** How schema libraries speak of a value that is absent. A message of the user's own is kept. */
const ABSENT = /undefined|missing|NaN/;

/**
 * Reads a form into a schema's value. An unticked checkbox is `false`, a repeated field is a list,
 * an empty number is absent, and fields that the schema does not name are dropped. A body that is
 * no form at all throws an `HttpError` of status 400, 413 or 415.
 *
 * @example
 * ```ts
 * import { assertEquals } from "@std/assert";
 * import { z } from "zod";
 * import { bindForm } from "@keelson/kit/views";
 *
 * const Order = z.object({ count: z.number().min(1, "Order at least one"), gift: z.boolean() });
 * const { form } = await bindForm(new URLSearchParams("count=0"), Order);
 * assertEquals([form.value("count"), form.error("count")], ["0", "Order at least one"]);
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
  const { required = "This field is required", number = "Enter a number" } = checkOptions(
    "messages",
    options.messages ?? {},
    ["required", "number"],
  );

  return async (source) => {
    const sent = "getAll" in source ? source : await readForm(source, maxBytes);
    if ("status" in sent) throw new HttpError(sent.status, sent.message);
    const kept = new Map<string, string[]>();
    const input = new Map<string, unknown>();
    const problems: FieldProblem[] = [];

    for (const [name, plan] of plans) {
      const entries = [...sent.getAll(name), ...sent.getAll(`${name}[]`)];
      if (entries.length > MAX_REPEATS) {
        throw new HttpError(413, `field "${name}" is repeated more than ${MAX_REPEATS} times`);
      }
      // Browsers send each line end as CRLF, but count it as one character against maxlength.
      const texts = entries.filter((entry) => typeof entry === "string")
        .map((text) => text.replaceAll("\r\n", "\n"));
      kept.set(name, texts);
      const value = valueOf(plan, texts, entries);
      if ([value].flat().some(Number.isNaN)) problems.push({ path: name, message: number });
      else if (value !== undefined) input.set(name, value);
    }

    const checked = await schema["~standard"].validate(Object.fromEntries(input));
    const unreadable = new Set(problems.map(({ path }) => path));
    for (const { path, message } of fieldProblems(checked.issues ?? []).slice(0, MAX_PROBLEMS)) {
      // A problem with one item of a list belongs to the list's field.
      const name = plans.has(path) ? path : path.split(".", 1)[0];
      if (unreadable.has(name)) continue;
      const absent = plans.has(name) && !input.has(name) && ABSENT.test(message);
      problems.push({ path: name, message: absent ? required : withoutQuotedValue(message) });
    }
    const form = new FormState(Object.fromEntries(kept), problems);
    if (checked.issues || problems.length > 0) return { ok: false, form };
    return { ok: true, value: checked.value, form };
  };
}

function numberOf(text: string): number {
  const value = DECIMAL.test(text.trim()) ? Number(text) : NaN;
  // Past this size digits are lost, and a long id would silently become another.
  return Math.abs(value) <= Number.MAX_SAFE_INTEGER ? value : NaN;
}

function valueOf({ kind, blank }: FieldPlan, texts: string[], entries: unknown[]): unknown {
  const last = texts.at(-1) ?? "";
  // A file input that was left alone is sent as a file with no name and no content.
  const files = entries.filter((entry) => entry instanceof File && (entry.size > 0 || entry.name));
  switch (kind) {
    case "text":
      if (last !== "") return last;
      return texts.length === 0 && blank === "" ? undefined : blank;
    case "number":
      return last.trim() === "" ? blank : numberOf(last);
    case "checkbox":
      return isTicked(last);
    case "file":
      return files.at(-1) ?? blank;
    case "texts":
      return texts.filter((text) => text !== "");
    case "numbers":
      return texts.filter((text) => text.trim() !== "").map(numberOf);
    case "files":
      return files;
  }
}
