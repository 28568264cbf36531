// Which layout a file is read with, and how much of it is shown.
import { describeValue } from "../../internal/mod.ts";
import { builtInLayout, builtInOf, isKnownBank } from "../banks/choose.ts";
import { UNSHARED_FIELDS } from "../banks/returns400.ts";
import type { CnabField } from "../field.ts";
import type { CnabLayout } from "../layout.ts";
import type { Problems } from "../problems.ts";
import type { CnabIdentity } from "./detect.ts";

/** The layouts of one reading. */
export interface Choice {
  /** What records are told apart and checked by. */
  layout: CnabLayout;
  /** What the caller is given. Records of its other kinds are raw. */
  shown: CnabLayout;
  /** Fields that are read as empty, because their columns would be a guess. */
  withheld: ReadonlySet<CnabField>;
}

export function chooseLayout(
  identity: CnabIdentity,
  options: { layout?: CnabLayout; decode?: "default" | "all" },
  problems: Problems,
): Choice {
  const { format, bank } = identity;
  const known = isKnownBank(format, bank);
  const given = options.layout ??
    builtInLayout({ ...identity, bank: known ? bank : undefined }) as CnabLayout;
  const layout = builtInOf(given)?.all ?? given;
  const shown = options.decode === "all" ? layout : given;
  if (options.layout || known) return { layout, shown, withheld: new Set() };

  const withheld = layout.kinds.filter(({ name }) => name === "title")
    .flatMap(({ fields }) => fields.filter(({ name }) => UNSHARED_FIELDS.includes(name)));
  const without = withheld.length > 0 ? `, without ${UNSHARED_FIELDS.join(", ")}` : "";
  const message = `Bank ${describeValue(bank)} has no layout of its own here, so the common ` +
    `CNAB ${format} layout was used${without}: check it against the bank's manual`;
  problems.add("UNKNOWN_BANK", 1, message);
  return { layout, shown, withheld: new Set(withheld) };
}
