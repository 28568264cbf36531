// Reads an admin's form: what was changed, and whether someone else has changed it too.
import { sha256 } from "@noble/hashes/sha2.js";
import { encodeHex } from "../../../internal/mod.ts";
import { FormState } from "../../../views/mod.ts";
import { cellText } from "../parts.ts";
import type { AdminRecord, AdminResource } from "../resource.ts";
import { type Field, normalText, shownText, textOf } from "./fields.ts";
import type { Relations } from "./relations.ts";
import { type Submission, type Texts, validateTexts } from "./validation.ts";

/** The hidden field that says what a control held when the page was opened. */
export const markName = ({ name }: Field): string => `_was_${name}`;

export function markOf(text: string): string {
  return encodeHex(sha256(new TextEncoder().encode(text))).slice(0, 24);
}

/** `fields` are those that can be edited. Without `record`, the form is of a new one. */
export async function readSubmission(
  sent: FormData,
  resource: AdminResource,
  fields: Field[],
  record: AdminRecord | undefined,
  relations: Relations,
): Promise<Submission> {
  const [texts, marks]: Texts[] = [{}, {}];
  const [changed, problems]: [string[], { path: string; message: string }[]] = [[], []];
  for (const field of fields) {
    const { name } = field;
    const now = textOf(field, record);
    const raw = `${sent.get(name) ?? (field.kind === "checkbox" ? "false" : "")}`;
    const typed = field.kind === "password" ? raw : normalText(field, raw);
    const mark = marks[markName(field)] = `${sent.get(markName(field)) ?? markOf(now)}`;
    const isAsShown = [typed, ...field.references ? [typed.replace(/^.* #/, "")] : []]
      .some((text) => markOf(text) === mark);
    const meant = field.references && !isAsShown ? await relations.idOf(field, typed) : typed;
    // What was left alone is what the record holds now, which may be another admin's edit.
    const isChanged = !record || (!isAsShown && meant !== now);
    texts[name] = isChanged ? meant ?? typed : now;
    if (isChanged) changed.push(name);
    if (meant === undefined) problems.push({ path: name, message: "No one record has this name" });
    if (!record || mark === markOf(now)) continue;
    marks[markName(field)] = markOf(now);
    if (!isChanged) continue;
    const theirs = JSON.stringify(cellText(shownText(field, record)));
    const message = `Someone else has changed this to ${theirs}. Save again to replace it.`;
    problems.push({ path: name, message });
  }
  const { form, edit } = await validateTexts(resource, fields, texts, { record, changed });
  problems.push(...form.problems);
  return {
    form: new FormState({ ...texts, ...marks }, problems),
    edit: problems.length > 0 ? undefined : edit,
  };
}
