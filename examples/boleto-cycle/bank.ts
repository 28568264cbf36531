// Stands in for the bank: it reads a remittance, and answers as Bradesco would some days later.
import { builtInLayout, parseCnab, writeCnab } from "@keelson/kit/cnab";

/** Registers every boleto but the last, and reports the first as paid late. */
export async function answer(remittance: Uint8Array): Promise<Uint8Array> {
  const { details } = await parseCnab(remittance, { decode: "all" });
  const boletos = details.filter((detail) => detail.kind === "boleto");
  const events = boletos.map(({ nossoNumero, documentNumber, dueDate, faceCents }, at) => ({
    kind: "title" as const,
    nossoNumero,
    documentNumber,
    dueDate,
    faceCents,
    ...at < boletos.length - 1
      ? { occurrenceCode: "02", reasons: "00" }
      : { occurrenceCode: "03", reasons: "48" },
  }));
  const payment = {
    ...events[0],
    occurrenceCode: "06",
    paidCents: events[0].faceCents! + 300,
    interestCents: 300,
    feeCents: 250,
  };
  return writeCnab(builtInLayout({ format: 400, bank: "237" }), { details: [...events, payment] });
}
