import { builtInOf } from "../banks/choose.ts";
import type { AnyRecord } from "../reading/records.ts";
import type { Session } from "../reading/session.ts";
import { type CnabEntry, EntryReader } from "./entries.ts";
import { type CnabPayment, PaymentReader } from "./payments.ts";
import { type CnabTitle, TitleReader } from "./titles.ts";

/** What the records say, the same for every bank. Empty unless the layout is built in. */
export interface CnabViews {
  /** The events of a collection return. */
  titles: CnabTitle[];
  /** The payments of a remittance or a return. */
  payments: CnabPayment[];
  /** The entries of a statement. */
  entries: CnabEntry[];
}

/** Gives the views that each block completes. The last call says that the file has ended. */
export function viewReader(
  { summary, problems, structure, layout, decoder: { scanner } }: Session,
): (records: readonly AnyRecord[], last?: boolean) => CnabViews {
  const rules = builtInOf(summary.layout)?.rules;
  if (!rules) return () => ({ titles: [], payments: [], entries: [] });
  const titles = new TitleReader(rules, problems);
  const payments = new PaymentReader(summary);
  const entries = new EntryReader(problems);
  const listsOf = (...names: string[]): number[] =>
    layout.kinds.flatMap(({ name }, list) => names.includes(name) ? [list] : []);
  const titleLists = listsOf("T", "U", "title", "title7");
  return (records, last = false) => {
    const ended = last || structure.role !== "detail";
    // A block of titles alone is not gone through again.
    const inTitles = titleLists.reduce((sum, list) => sum + scanner.sizeOf(list), 0);
    const others = inTitles === records.length ? [] : records;
    return {
      titles: titles.read(records, ended),
      payments: payments.read(others, ended),
      entries: entries.read(others),
    };
  };
}
