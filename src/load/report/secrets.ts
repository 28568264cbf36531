// Reports are passed around as CI artifacts, so what they quote is cleaned first.

const MASK = "***";
/** Hiding anything shorter would make holes in ordinary words and numbers. */
const MIN_SECRET_LENGTH = 4;
const SECRET_WORDS = "passw(?:or)?d|pwd|secret|token|api[_-]?key|authorization|cookie|session";
const SECRET_NAME = new RegExp(`${SECRET_WORDS}|auth|signature|credential|key$`, "i");
const SECRET_PAIR = new RegExp(
  `((?:${SECRET_WORDS})(?:=|":\\s?))(?:"[^"]*"?|'[^']*'?|[^\\s;&,}]+)`,
  "gi",
);

/** Whether a header of this name is likely to hold a secret. */
export function isSecretName(name: string): boolean {
  return SECRET_NAME.test(name);
}

/** Takes out the user, password and query of any URL, and values that are labelled as secret. */
export function withoutCredentials(text: string): string {
  return text
    .replace(/(:\/\/)(?:[^\s/:[]*:(?!\d+[/?])\S*@|[^\s/]*@)?([^\s?)"]*)(?:\?[^\s)"]*)?/g, "$1$2")
    .replace(SECRET_PAIR, `$1${MASK}`)
    .replace(/\b(Bearer|Basic) (?=\S*[\dA-Z=])[\w.~+/=-]{8,}/g, `$1 ${MASK}`);
}

/** A function that masks each of `secrets`, as it is and as a URL or JSON would hold it. */
export function hider(secrets: readonly string[]): (text: string) => string {
  const forms = secrets.filter(({ length }) => length >= MIN_SECRET_LENGTH).flatMap((secret) => {
    const encoded = encodeURIComponent(secret.toWellFormed());
    return [secret, encoded, encoded.replaceAll("%2F", "/"), JSON.stringify(secret).slice(1, -1)];
  }).sort((a, b) => b.length - a.length);
  return (text) => forms.reduce((text, form) => text.replaceAll(form, MASK), text);
}
