// An error reply often quotes an address: that of whoever asked.
const ERROR_WORDS =
  /too many requests|rate.?limit|(?<!-)\berror\b|forbidden|unauthori[sz]ed|access denied|not found|try again|exceeded|\byour? .*\b(?:ip|address|banned|blocked)\b|\b(?:has been|is) (?:banned|blocked)/i;
const MAX_REPLY_LENGTH = 4096;

function isFilled(value: unknown): boolean {
  return typeof value === "object" && value !== null ? Object.keys(value).length > 0 : !!value;
}

/** Whether a JSON document says that the request failed. */
export function isFailure(document: unknown): boolean {
  if (typeof document !== "object" || document === null || Array.isArray(document)) return false;
  return Object.entries(document).some(([key, value]) =>
    (/^(?:errors?|error_?(?:message|code|description)|fault)$/i.test(key) && isFilled(value) &&
      value !== "0") ||
    (/^(?:success|ok)$/i.test(key) && value === false) ||
    (/^(?:status|code|status_?code|result)$/i.test(key) &&
      /^(?:[45]\d\d|error|fail\w*)$/i.test(`${value}`))
  );
}

/** Whether a text with one address in it reads as a complaint. Comments do not count. */
export function isComplaint(text: string): boolean {
  if (text.length > MAX_REPLY_LENGTH) return false;
  // A list would have its one address in an array.
  const isNotice = /^\s*\{/.test(text) && !text.includes("[") &&
    /"(?:message|msg|detail)" ?:/i.test(text);
  return isNotice || ERROR_WORDS.test(text.replace(/(?:^|\s)(?:[#;]|\/\/).*/gm, ""));
}
