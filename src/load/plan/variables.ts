import { asComponent, inBody, inText, type Place } from "./escape.ts";
import { isMap, type LoadPlan, requestsOf, usesTemplates } from "./types.ts";

/** `${NAME}` or `${NAME:-default}`. With a second `$` before it, it is meant as text. */
export const VARIABLE = /(\$?)\$\{([A-Za-z_]\w*)(?::-([^{}\n]*))?\}/g;
const WHOLE_VARIABLE = new RegExp(`^${VARIABLE.source}$`);
const TYPED_KEY =
  /^(arrivalRate|from|to|steps|seed|weight|connections|requests|maxConcurrency|firstIteration|max|precision|\w*Rate|\w*RPS|minRequests|templates|disableKeepAlives|percentiles)$/;

export type Environment = Readonly<Record<string, string | undefined>>;

/** Before the path a variable is a piece of the address, and there it is left as it is. */
function inUrl(url: string): Place {
  const hasUser = /^[^/]*\/\/[^/?]*@/.test(url);
  return (before) => {
    if (before.includes("?")) return asComponent;
    if (hasUser && before.includes("//") && !before.includes("@")) return asComponent;
    const isPath = before.replace(/^[^/]*:\/\//, "").includes("/");
    return isPath ? (value) => asComponent(value).replaceAll("%2F", "/") : String;
  };
}

/** Fills in a plan's variables, in place. */
export class Variables {
  /** The values that went into requests, which reports must not quote. */
  readonly secrets: Set<string> = new Set();
  readonly #env: Environment;
  readonly #warn: (path: string, message: string) => void;
  readonly #done = new Set<unknown>();
  #templates = false;

  constructor(env: Environment, warn: (path: string, message: string) => void) {
    this.#env = env;
    this.#warn = warn;
  }

  fill(plan: LoadPlan): void {
    this.#templates = usesTemplates(plan);
    const requests = requestsOf(plan);
    for (const [owner, request] of requests) {
      // A YAML alias makes one object stand in several places.
      if (this.#done.has(request)) continue;
      this.#done.add(request);
      const { url, body, headers, query, form, checks, ...rest } = request;
      const values = this.#each(owner, { headers, query, form, checks }, true);
      Object.assign(request, this.#each(owner, rest, false), withoutUndefined(values));
      if (typeof url === "string") request.url = this.#text(`${owner}.url`, url, inUrl(url), true);
      if (typeof body !== "string") continue;
      const type = [request.headers, plan.target?.headers]
        .flatMap((given) => Object.entries(given ?? {}))
        .find(([name]) => name.toLowerCase() === "content-type")?.[1];
      const place = inBody(type === undefined ? type : `${type}`, body);
      request.body = this.#text(`${owner}.body`, body, place, true, !this.#templates);
    }
    this.#templates = false;
    Object.assign(plan, this.#each("", { ...plan }, false));
  }

  #each<Value>(path: string, value: Value, isSecret: boolean): Value;
  #each(path: string, value: unknown, isSecret: boolean): unknown {
    if (typeof value === "string") {
      const text = this.#text(path, value, inText, isSecret);
      const key = /(\w+)(\[\d+\])?$/.exec(path)?.[1] ?? "";
      if (isSecret || !WHOLE_VARIABLE.test(value) || !TYPED_KEY.test(key)) return text;
      return /^(-?(0|[1-9]\d*)(\.\d+)?|true|false)$/.test(text) ? JSON.parse(text) : text;
    }
    if (Array.isArray(value)) {
      return value.map((item, at) => this.#each(`${path}[${at}]`, item, isSecret));
    }
    if (!isMap(value) || this.#done.has(value)) return value;
    return Object.fromEntries(
      Object.entries(value).map((
        [key, item],
      ) => [key, this.#each(path ? `${path}.${key}` : key, item, isSecret)]),
    );
  }

  /** In a plain plan a body is `lenient`, as it may be a script or a template for the server. */
  #text(path: string, text: string, place: Place, isSecret: boolean, lenient = false): string {
    let [before, from] = ["", 0];
    return text.replace(VARIABLE, (whole, dollar, name, fallback, at) => {
      before += text.slice(from, at);
      from = at + whole.length;
      const set = Object.hasOwn(this.#env, name) ? this.#env[name] : undefined;
      const value = set === undefined || set === "" ? fallback ?? set : set;
      if (value === undefined && lenient) {
        if (!dollar) {
          this.#warn(
            path,
            `${path} has \${${name}}, which is not set, and is sent as it is written`,
          );
        }
        return whole;
      }
      if (dollar) return whole.slice(1);
      if (value === undefined) {
        throw new TypeError(`${path} needs the environment variable ${name}, which is not set`);
      }
      const escape = place(before);
      if (isSecret && value === set && escape !== String) this.secrets.add(value);
      // A base URL may bring the start of the path, or of the query, with it.
      if (escape === String) before += value;
      return this.#templates ? escape(value).replaceAll("{{", "\\{{") : escape(value);
    });
  }
}

function withoutUndefined(values: object): object {
  return Object.fromEntries(Object.entries(values).filter(([, value]) => value !== undefined));
}
