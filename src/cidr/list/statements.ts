// Where a row or a rule ends, which need not be where its line does.
export const COMMENT = /^(?:[#;]|\/\/|sep=.$|```\w*$)/;
/** A semicolon after a space starts a comment, unless it is padding between columns. */
const TRAILING_COMMENT =
  / #| \/\/|(?<=[\da-f:;,{])#| ;(?! ?[\da-f.:/]+ ?;| ?(?:allow|deny) \S+ ?;| ?\})/i;
/** Braces that hold addresses, unlike those of a table or a chain. */
const SET_START =
  /^(?:table <|acl |[\w-]+ ?= ?"?\{|define |(?:nft )?add element )|\b(?:from|saddr) /;
const MAX_ROW_LINES = 20;

export function withoutComment(text: string): string {
  // MikroTik's comments are values, in which anything may stand.
  const kept = text.replace(/\bcomment[= ]"[^"]*"/, 'comment=""');
  return kept.replace(/\t#.*/s, "").split(TRAILING_COMMENT, 1)[0].trim();
}

/** The line after the row that starts at `first`. A quoted cell of a spreadsheet can span lines. */
function endOfRow(lines: string[], first: number): number {
  const unpaired = (at: number): string => lines[at].replaceAll('""', "");
  let open = /[,;\t]"[^"]*$/.test(unpaired(first)) && unpaired(first).split('"').length % 2 === 0;
  for (let at = first + 1; open && at < Math.min(lines.length, first + MAX_ROW_LINES); at++) {
    if (/^[^"]*"(?:[,;\t]|$)/.test(unpaired(at))) return at + 1;
    open = !unpaired(at).includes('"');
  }
  // A stray quote, which must not swallow the entries after it.
  return first + 1;
}

/** The row or the rule that starts at line `first`, and the line after it. */
export function statementAt(lines: string[], first: number): [text: string, end: number] {
  const line = lines[first];
  if (!/["{\\]/.test(line) || COMMENT.test(line.trim())) return [line, first + 1];
  const code = (at: number): string =>
    COMMENT.test(lines[at].trim()) ? "" : withoutComment(lines[at]);
  const parts = [code(first)];
  // Only a rule goes on after a backslash: a label may well end in one.
  const isRule = /^[a-z/:-]/i.test(parts[0]) && parts[0].includes(" ");
  let isInSet = parts[0].lastIndexOf("{") > parts[0].lastIndexOf("}") && SET_START.test(parts[0]);
  let end = first + 1;
  for (; end < lines.length && (isInSet || (isRule && parts.at(-1)!.endsWith("\\"))); end++) {
    parts.push(code(end));
    isInSet &&= !parts.at(-1)!.includes("}");
  }
  if (parts.length > 1) {
    // MikroTik breaks lines even between a name and its value.
    return [parts.join(" ").replace(/=\\ /g, "=").replace(/\\(?= |$)/g, ""), end];
  }
  end = endOfRow(lines, first);
  return [lines.slice(first, end).join(" "), end];
}
