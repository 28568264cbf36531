/**
 * What the codes of a CNAB file say, in the words of each bank's manual.
 *
 * @example
 * ```ts
 * import { describeTitle } from "@keelson/kit/cnab/meanings";
 *
 * const title = { occurrenceCode: "03", reasons: "48" };
 * const { occurrence, reasons } = describeTitle({ format: 240, bank: "756" }, title);
 * console.log(occurrence.text, reasons[0].text); // Entrada Rejeitada CEP Inválido
 * ```
 *
 * @module
 */
export {
  type CnabMeaning,
  type DescribedFile,
  describePayment,
  describeTitle,
  type TitleMeaning,
} from "./describe.ts";
export { type ExplainedColumns, type ExplainedLine, explainLine } from "./explain.ts";
