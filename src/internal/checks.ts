/** Inclusive `min` and `max`, and an exclusive lower bound `above`. */
export interface Bounds {
  min?: number;
  max?: number;
  above?: number;
}

const MAX_QUOTED_LENGTH = 80;

/** A short rendering of any value for an error message. Never pass a secret. */
export function describeValue(value: unknown): string {
  if (typeof value === "string") {
    const cut = value.length > MAX_QUOTED_LENGTH ? "…" : "";
    return JSON.stringify(value.slice(0, MAX_QUOTED_LENGTH) + cut);
  }
  if (typeof value === "bigint") return `${value}n`;
  if (typeof value === "function") return "a function";
  if (Array.isArray(value)) return "an array";
  return typeof value === "object" && value !== null ? "an object" : String(value);
}

/** The one wording of a caller's mistake: the name, the rule and the value. */
export function mustBe(name: string, rule: string, value: unknown): string {
  return `${name} must be ${rule}, got ${describeValue(value)}`;
}

function checkBounds(name: string, value: number, { min, max, above }: Bounds): number {
  if (min !== undefined && value < min) {
    throw new RangeError(mustBe(name, `at least ${min}`, value));
  }
  if (max !== undefined && value > max) throw new RangeError(mustBe(name, `at most ${max}`, value));
  if (above !== undefined && value <= above) {
    throw new RangeError(mustBe(name, `greater than ${above}`, value));
  }
  return value;
}

/** Returns `value` if it is a finite number within `bounds`. */
export function checkNumber(name: string, value: unknown, bounds: Bounds = {}): number {
  if (typeof value !== "number") throw new TypeError(mustBe(name, "a number", value));
  if (!Number.isFinite(value)) throw new RangeError(mustBe(name, "a finite number", value));
  return checkBounds(name, value, bounds);
}

/** Returns `value` if it is a safe integer within `bounds`. */
export function checkInteger(name: string, value: unknown, bounds: Bounds = {}): number {
  if (typeof value !== "number") throw new TypeError(mustBe(name, "an integer", value));
  if (!Number.isSafeInteger(value)) throw new RangeError(mustBe(name, "an integer", value));
  return checkBounds(name, value, bounds);
}

/** Returns `value` if it is a string with something in it. */
export function checkText(name: string, value: unknown): string {
  if (typeof value === "string" && value !== "") return value;
  throw new TypeError(mustBe(name, "a non-empty string", value));
}

/** Returns `value` if it is a boolean. A string such as `"false"` would otherwise read as true. */
export function checkBoolean(name: string, value: unknown): boolean {
  if (typeof value === "boolean") return value;
  throw new TypeError(mustBe(name, "true or false", value));
}

/** Returns `value` if it can be called. */
export function checkFunction<T>(name: string, value: T): NonNullable<T> {
  if (typeof value === "function") return value;
  throw new TypeError(mustBe(name, "a function", value));
}

/** Returns `value` if it is one of `choices`. */
export function checkOneOf<const T>(name: string, value: unknown, choices: readonly T[]): T {
  if (choices.includes(value as T)) return value as T;
  throw new RangeError(mustBe(name, `one of ${choices.map(describeValue).join(", ")}`, value));
}

/** The options that mean the same in every module, with the methods of each. */
const COLLABORATORS = new Map([
  ["logger", { example: "console", methods: ["debug", "info", "warn", "error"] }],
  ["clock", { example: "systemClock", methods: ["now", "monotonic", "after", "every", "sleep"] }],
  ["random", {
    example: "new Random(seed)",
    methods: ["float", "int", "chance", "uint32", "pick", "sample", "shuffle", "fork"],
  }],
]);

/** One method is enough, since a stand-in may have only those that its module calls. */
function checkCollaborator(name: string, value: unknown): void {
  const wanted = COLLABORATORS.get(name);
  if (wanted === undefined || value === undefined || value === null) return;
  const { example, methods } = wanted;
  if (methods.some((method) => typeof (value as never)[method] === "function")) return;
  const rule = `an object with the methods ${methods.join(", ")}, such as ${example}`;
  throw new TypeError(mustBe(name, rule, value));
}

/** Refuses a key that `owner` does not know. For objects whose keys are named by the user. */
export function checkKeys<T extends object>(
  owner: string,
  options: T,
  known: readonly (keyof T & string)[],
): T {
  if (typeof options !== "object" || options === null || Array.isArray(options)) {
    // The value stays out of the message: a secret passed in the wrong place lands here.
    throw new TypeError(`${owner} options must be an object, got ${typeof options}`);
  }
  for (const key of Object.keys(options)) {
    if (known.includes(key as keyof T & string)) continue;
    throw new TypeError(
      `${owner} has no option ${describeValue(key)}; its options are ${known.join(", ")}`,
    );
  }
  return options;
}

/**
 * Refuses an option that `owner` does not know, so that a misspelt guard is never silently off,
 * and a `logger`, `clock` or `random` that would fail at its first use.
 */
export function checkOptions<T extends object>(
  owner: string,
  options: T,
  known: readonly (keyof T & string)[],
): T {
  checkKeys(owner, options, known);
  for (const key in options) checkCollaborator(key, options[key]);
  return options;
}
