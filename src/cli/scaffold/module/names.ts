import { inWords } from "../../../internal/mod.ts";

const RESERVED = [
  "account",
  "accounts",
  "admin",
  "app",
  "bans",
  "health",
  "jobs",
  "mail",
  "shared",
  "static",
];

/** The spellings of a module's name. */
export interface Names {
  slug: string;
  table: string;
  factory: string;
  title: string;
  /** One record, in lower case. */
  singular: string;
}

export function singularOf(word: string): string {
  return word.replace(/ies$/, "y").replace(/(ss|us|x|ch|sh)es$/, "$1").replace(/(?<![su])s$/, "");
}

export function namesOf(slug: string): Names {
  if (!/^[a-z][a-z\d]*(-[a-z][a-z\d]*)*$/.test(slug) || slug.length > 40) {
    throw new Error("A module's name is lower-case words with hyphens between, such as line-items");
  }
  if (RESERVED.includes(slug) || /^(keelson|sqlite-|pg-)/.test(slug)) {
    throw new Error(`The name ${slug} is taken by the framework`);
  }
  return {
    slug,
    table: slug.replaceAll("-", "_"),
    factory: `${slug.replace(/-(.)/g, (_, letter: string) => letter.toUpperCase())}Module`,
    title: inWords(slug),
    singular: singularOf(slug).replaceAll("-", " "),
  };
}

/** The line of `src/modules/mod.ts` that puts the module in the application. */
export function registration({ slug, factory }: Names): string {
  return `export { ${factory} } from "./${slug}/module.ts";\n`;
}
