import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { assert, assertEquals, assertStringIncludes, assertThrows } from "@std/assert";
import { issueBoleto } from "../../src/cnab/issue/mod.ts";
import { renderBoleto } from "../../src/cnab/print/mod.ts";
import { needsBrowser, startBrowser } from "../support/browser.ts";
import { needsProgram } from "../support/needs.ts";
import { runProcess } from "../support/processes.ts";
import { ACCOUNTS, numberFor, PAYER, TITLE } from "./accounts.ts";

// Banco do Brasil made this for its test environment.
const PIX =
  "00020101021226920014br.gov.bcb.pix2570qrcodepix-h.bb.com.br/pix/v2/cobv/ab49966b-c17e-46b6-a798-7aff3e72411752040000530398654043.005802BR5925MERCEARIA MANASSES PEREIR6008BRASILIA62070503***6304665D";
const MARKUP = `<img src=x onerror=alert(1)> & "</dd>`;
const needs = {
  ...needsBrowser(),
  ...needsProgram("zbarimg", "apt-get install zbar-tools"),
  timeout: 120_000,
};

test(
  "in Chromium, the page fits A4, its text stays text, and a scanner reads its codes",
  needs,
  async () => {
    const folder = mkdtempSync(join(tmpdir(), "keelson-boleto-"));
    try {
      const [html, png] = [join(folder, "boleto.html"), join(folder, "boleto.png")];
      const account = { ...ACCOUNTS["001"], name: MARKUP, address: MARKUP };
      const title = {
        ...TITLE,
        number: 9876543210,
        documentNumber: MARKUP,
        payer: { ...PAYER, name: MARKUP },
      };
      writeFileSync(html, renderBoleto(account, title, { pix: PIX, instructions: [MARKUP] }));
      await using browser = await startBrowser();
      const { page, problems, requests } = await browser.open(pathToFileURL(html).href, {
        deviceScaleFactor: 2,
      });
      await page.screenshot({ path: png, fullPage: true });

      const scanned = (await runProcess(["zbarimg", "-q", "--nodbus", png])).stdout.trim().split(
        "\n",
      );
      assertEquals(scanned.sort(), [
        `I2/5:${issueBoleto(account, title).barcode}`,
        `QR-Code:${PIX}`,
      ]);
      assertEquals((await page.locator("body").innerText()).split(MARKUP).length - 1, 9);
      assertEquals([problems, requests.length], [[], 1]);
      const millimetres = (pixels) => Math.round(pixels / 96 * 25.4);
      const [body, barcode] = [
        await page.locator("body").boundingBox(),
        await page.locator(".barcode").boundingBox(),
      ];
      assertEquals([barcode.width, barcode.height].map(millimetres), [103, 13]);
      assertEquals(millimetres(await page.evaluate(() => document.body.scrollWidth)), 190);
      assert(millimetres(body.height) <= 277);
    } finally {
      rmSync(folder, { recursive: true });
    }
  },
);

/** The page's boxes by their label. */
const boxes = (html) =>
  Object.fromEntries(
    Array.from(html.matchAll(/<dt>(.*?)<\/dt><dd>(.*?)<\/dd>/gs), (m) => [m[1], m[2]]),
  );

test("the slip has the title's values, as Brazilians write them", () => {
  const charges = {
    finePercent: 2,
    dailyInterestCents: 7,
    discount: { cents: 500, until: "2026-12-28" },
    protestDays: 10,
  };
  const html = renderBoleto({ ...ACCOUNTS[237], address: "Rua Um, 1" }, { ...TITLE, ...charges }, {
    instructions: ["Pedido 9"],
  });
  assertEquals(boxes(html), {
    "Local de pagamento": "Pagável em qualquer banco",
    "Vencimento": "31/12/2026",
    "Beneficiário": "PADARIA EXEMPLO LTDA - CNPJ 11.222.333/0001-81\nRua Um, 1",
    "Agência / Código do beneficiário": "1234-3 / 0056789-7",
    "Data do documento": "21/12/2026",
    "Número do documento": "77",
    "Espécie doc.": "DM",
    "Aceite": "N",
    "Data do processamento": "21/12/2026",
    "Nosso número": "09/00000000077-1",
    "Uso do banco": "",
    "Carteira": "09",
    "Espécie": "R$",
    "Quantidade": "",
    "Valor": "",
    "(=) Valor do documento": "199,90",
    "Instruções (texto de responsabilidade do beneficiário)": [
      "Até 28/12/2026, desconto de R$ 5,00.",
      "Após o vencimento, multa de 2,00%.",
      "Após o vencimento, juros de R$ 0,07 ao dia.",
      "Sujeito a protesto 10 dias após o vencimento.",
      "Pedido 9",
    ].join("\n"),
    "(-) Desconto / Abatimento": "",
    "(+) Juros / Multa": "",
    "(=) Valor cobrado": "",
    "Pagador":
      "ANA DE SOUZA - CPF 111.444.777-35\nRUA DAS FLORES 10 - CENTRO - SAO PAULO/SP - CEP 01001-000",
  });
  assert(!html.includes("Pix"));
});

test("each bank's code, beneficiary and portfolio are printed in its own way", () => {
  const printed = Object.keys(ACCOUNTS).sort().map((bank) => {
    const html = renderBoleto(ACCOUNTS[bank], { ...TITLE, number: numberFor({ bank }, 77) });
    const { "Agência / Código do beneficiário": beneficiary, Carteira } = boxes(html);
    return [/"code">(.*?)</.exec(html)[1], beneficiary, Carteira].join(", ");
  });
  assertEquals(printed, [
    "001-9, 1234-3 / 00056789-7, 17",
    "033-7, 1234 / 1899775, 101",
    "041-8, 1234 / 900015.0.46, 1",
    "104-0, 1234 / 245274-0, RG",
    "237-2, 1234-3 / 0056789-7, 09",
    "341-7, 1234 / 56789-7, 109",
    "748-X, 1234.02.00623, 1",
    "756-0, 1234 / 0229385, 1",
  ]);
});

test("the Pix code is made of a return's URL, and never of a key alone", () => {
  const account = { ...ACCOUNTS[237], city: "São Paulo" };
  const html = renderBoleto(account, TITLE, { pix: { url: "https://pix.example.com/qr/1" } });
  const [code] = /000201[^<]*/.exec(html.slice(html.indexOf("Pague com Pix")));
  assertEquals(
    code.slice(0, -4),
    "00020101021226420014br.gov.bcb.pix2520pix.example.com/qr/15204000053039865802BR5920PADARIA EXEMPLO LTDA6009SAO PAULO62070503***6304",
  );
  assertStringIncludes(renderBoleto(account, TITLE, { pix: { code } }), code);
  assert(!renderBoleto(account, TITLE, { pix: { key: "ana@example.com" } }).includes("Pix"));
});

test("a Pix code that is cut or altered is refused", () => {
  for (const pix of [PIX.slice(0, -1), PIX.replace("3.00", "9.00"), { url: "a b/c" }]) {
    assertThrows(() => renderBoleto(ACCOUNTS[237], TITLE, { pix }), RangeError, "pix");
  }
  assertThrows(
    () => renderBoleto(ACCOUNTS[237], TITLE, { pix: { url: "a/b" } }),
    TypeError,
    "account.city",
  );
});
