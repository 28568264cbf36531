// Rows of a table that has a header.
import { type Finding, UNKNOWN_ACTION, UNUSED } from "./finding.ts";
import { type Heading, headingOf, readRecord } from "./record.ts";
import { cellsOf, takeApart } from "./rows.ts";
import { mentionsAddress } from "./spelling.ts";

/** The headings of a row that is a header, which names a column of addresses. */
export function headingsOf(row: string): Heading[] | undefined {
  // A few words, unlike a sentence or a mistyped entry that happens to mention an address.
  const isName = (cell: string): boolean =>
    cell.length <= 40 && cell.split(/[ -]/).length <= 3 && !/^(?:not\b|bad|invalid)/i.test(cell);
  const headings = cellsOf(row).map((cell) => headingOf(isName(cell) ? cell : ""));
  return headings.some(({ role, name }) =>
      role === "address" || role === "first" || (role === "target" && /ip|addr/.test(name))
    )
    ? headings
    : undefined;
}

/** What a row says under a header, or `undefined` if the columns for addresses have none. */
export function readNamedRow(row: string, headings: Heading[]): Finding[] | undefined {
  const texts = cellsOf(row);
  const cells = texts.map(takeApart);
  const fields = cells.flatMap(({ addresses, label }, at) => {
    const heading = headings[at] ?? headingOf("");
    return (addresses.length > 0 ? addresses : [label]).map((text) => ({ heading, text, line: 0 }));
  });
  const { entries, doubts, verdict, unknownAction } = readRecord(fields);
  const named = entries.filter(({ heading: { role, verdict } }) =>
    verdict ?? (role && role !== "other")
  );
  if (named.length === 0) return undefined;
  if (unknownAction) return [{ text: unknownAction, fault: UNKNOWN_ACTION }];
  const unused = [
    ...entries.filter((entry) => !named.includes(entry)).map(({ text }) => text),
    ...cells.filter((cell, at) => headings[at]?.role !== "note" && mentionsAddress(cell.label)).map(
      ({ label }) => label,
    ),
  ];
  const stated = verdict ?? cells.find((cell) => cell.verdict)?.verdict;
  return [
    ...named.map(({ text, heading }) => ({ text, verdict: stated ?? heading.verdict })),
    ...doubts.map(([text, fault]) => ({ text, fault })),
    ...unused.map((text) => ({ text, fault: UNUSED })),
  ];
}
