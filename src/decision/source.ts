const RAW = /\b(?:[bB]?[rR]|[rR][bB])(?:'''[^]*?'''|"""[^]*?"""|'[^']*'|"[^"]*")/;
const QUOTED = /(?<quote>'''|"""|'|")(?:\\[^]|[^\\])*?\k<quote>/;
const TOKEN = new RegExp(`${RAW.source}|${QUOTED.source}|//.*|(?<![\\w)\\]])\\.(?=\\d)`, "g");

/** Takes out comments, and writes `.5` as `0.5`. Both are valid CEL, which the parsers trip on. */
export function tidySource(expression: string): string {
  return expression.replace(TOKEN, (token) => token === "." ? "0." : token[0] === "/" ? "" : token);
}
