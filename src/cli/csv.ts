function cell(value: unknown): string {
  const text = `${value ?? ""}`;
  // A spreadsheet would run text that starts like a formula. The apostrophe makes it text.
  const inert = typeof value === "string" && /^\s*[=+\-@]|^[\t\r]/.test(text) ? `'${text}` : text;
  return /[",;\t\r\n]/.test(inert) ? `"${inert.replaceAll('"', '""')}"` : inert;
}

/** One line of CSV, in which no cell can become a formula. */
export function csvLine(values: readonly unknown[]): string {
  // Where a spreadsheet splits on semicolons it ignores these quotes, so what follows one is a cell.
  const guard = (value: unknown): unknown =>
    typeof value === "string" ? value.replace(/;(?=[\s"]*[=+\-@])/g, ";'") : value;
  return values.map((value) => cell(guard(value))).join(",");
}
