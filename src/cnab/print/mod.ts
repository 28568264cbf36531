/**
 * A boleto as an HTML page to print, with its barcode and its Pix QR code.
 *
 * @example
 * ```ts
 * import { renderBoleto } from "@keelson/kit/cnab/print";
 *
 * const company = { name: "Loja", taxId: "11222333000181", agency: "0810", account: "53678" };
 * const home = { address: "Rua Um, 1", cep: "59010000", city: "Natal", state: "RN" };
 * const payer = { name: "Ana", taxId: "11144477735", ...home };
 * const days = { issueDate: "2027-01-04", dueDate: "2027-01-15" };
 * const title = { number: 1, amountCents: 5000, payer, ...days };
 *
 * const html = renderBoleto({ bank: "341", ...company }, title, { instructions: ["Pedido 9"] });
 * ```
 *
 * @module
 */
export { renderBoleto, type RenderBoletoOptions } from "./page.ts";
