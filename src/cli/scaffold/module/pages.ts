// A module's pages.
import { type Field, headingField, type ModuleSpec, relationsOf } from "./fields.ts";

const MAX_COLUMNS = 4;

/** A boolean that may be unknown has three answers. */
function componentOf({ control, optional }: Field): string {
  if (control === "Checkbox" && optional) return "Select";
  return /^[A-Z]/.test(control) ? control : "Input";
}

function controlOf(field: Field): string {
  const { name, type, control, optional, choices, target } = field;
  const component = componentOf(field);
  const options = target
    ? `...choices.${name}`
    : choices?.map((one) => `"${one}"`).join(", ") ?? "...YES_OR_NO";
  const attributes = [
    !optional && type !== "boolean" && "required: true",
    (type === "float" || type === "decimal" || type === "datetime") && 'step: "any"',
  ].filter(Boolean);
  const props = [
    `form={form} name="${name}" label={LABELS.${name}}`,
    component === "Input" && control !== "text" && `type="${control}"`,
    component === "Select" && `options={[NO_CHOICE, ${options}]}`,
    type === "datetime" && 'hint="In UTC"',
    type === "json" && 'hint="As JSON"',
    attributes.length > 0 && `attributes={{ ${attributes.join(", ")} }}`,
  ];
  return `        <${component} ${props.filter(Boolean).join(" ")} />\n`;
}

function shown({ name, type, target }: Field): string {
  if (target) return `names.${name}`;
  if (type === "json") return `jsonText(item.${name})`;
  return type === "boolean"
    ? `yesOrNo(item.${name})`
    : type === "datetime"
    ? `timeText(item.${name})`
    : `item.${name}`;
}

export function pages(spec: ModuleSpec): string {
  const { slug, title, singular, fields } = spec;
  const related = (code: string): string => relationsOf(spec).length > 0 ? code : "";
  const heading = headingField(spec);
  const columns = fields.filter((one) =>
    one !== heading && one.control !== "TextArea" && !one.target
  ).slice(0, MAX_COLUMNS);
  const components = [...new Set([...fields.map(componentOf), "FormErrors"])].sort();
  const body = `
export const LABELS = {
${fields.map(({ name, label }) => `  ${name}: "${label}",\n`).join("")}};

export const pathOf = (item: Item): string => \`/${slug}/\${item.id}\`;
export const titleOf = (item: Item): string => ${
    heading
      ? `item.${heading.name}`
      : `\`${singular.replace(/^./, (first) => first.toUpperCase())} \${item.id}\``
  };

/** A record as the texts of its form. */
export function formOf(item: Item): FormState {
  return new FormState(${
    fields.some(({ type }) => type === "json")
      ? `{ ...item, ${
        fields.filter(({ type }) => type === "json").map((one) =>
          `${one.name}: ${shown(one)}`
        ).join(", ")
      } }`
      : "item"
  });
}

export function ListPage({ listing }: { listing: Listing<Item> }) {
  const rows = listing.items.map((item) => [
    <a href={pathOf(item)}>{titleOf(item)}</a>,
${columns.map((field) => `    ${shown(field)},\n`).join("")}  ]);
  return (
    <>
      <div class="row">
        <h1>${title}</h1>
        <a class="button" href="/${slug}/new">New ${singular}</a>
      </div>
      <Table label="${title}" headings={[${
    [
      heading ? `LABELS.${heading.name}` : '"Record"',
      ...columns.map(({ name }) => `LABELS.${name}`),
    ].join(", ")
  }]} rows={rows} />
      <Pager page={listing.page} pages={listing.pages} />
    </>
  );
}

export function ShowPage({ item${related(", names")} }: { item: Item${
    related("; names: Record<Relation, string>")
  } }) {
  return (
    <>
      <h1>{titleOf(item)}</h1>
      <dl>
${
    fields.filter((one) => one !== heading).map((one) =>
      `        <Fact label={LABELS.${one.name}}>{${shown(one)}}</Fact>\n`
    ).join("")
  }        <Fact label="Created">{timeText(item.created_at)}</Fact>
      </dl>
      <div class="row">
        <a class="button" href={\`\${pathOf(item)}/edit\`}>Edit</a>
        <a href={\`\${pathOf(item)}/delete\`}>Delete</a>
        <a href="/${slug}">All ${title.toLowerCase()}</a>
      </div>
    </>
  );
}

interface FormProps {
  context: Context;
  form: FormState;
  item?: Item;
}

export function FormPage({ context, form, item${related(", choices")} }: FormProps${
    related(" & { choices: Record<Relation, Choice[]> }")
  }) {
  return (
    <>
      <h1>{item ? \`Edit \${titleOf(item)}\` : "New ${singular}"}</h1>
      <PostForm context={context}>
        <FormErrors form={form} labels={LABELS} />
${fields.map(controlOf).join("")}        <div class="row">
          <button type="submit">Save</button>
          <a href={item ? pathOf(item) : "/${slug}"}>Cancel</a>
        </div>
      </PostForm>
    </>
  );
}

export function DeletePage({ context, form, item }: Required<FormProps>) {
  return (
    <>
      <h1>Delete {titleOf(item)}?</h1>
      <PostForm context={context}>
        <FormErrors form={form} />
        <p>This cannot be undone.</p>
        <div class="row">
          <button type="submit" class="danger">Delete</button>
          <a href={pathOf(item)}>Keep it</a>
        </div>
      </PostForm>
    </>
  );
}
`;
  const shared = [
    "Fact",
    "jsonText",
    "NO_CHOICE",
    "Pager",
    "PostForm",
    "Table",
    "timeText",
    "YES_OR_NO",
    "yesOrNo",
  ];
  return `// What the pages look like.
import type { Context } from "hono";
import { ${[...components, "FormState"].sort().join(", ")} } from "@keelson/kit/views";
import { ${
    shared.filter((name) => body.includes(name)).join(", ")
  } } from "../../../templates/components.tsx";
import type { ${related("Choice, ")}Listing } from "../shared/model.ts";
import type { Item${related(", Relation")} } from "./model.ts";
${body}`;
}
