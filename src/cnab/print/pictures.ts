// A barcode and a QR code as SVG.
import { encode } from "uqr";

/** Which of the five elements of each digit are wide, in Interleaved 2 of 5. */
const WIDE_ELEMENTS = "00110 10001 01001 11000 00101 10100 01100 00011 10010 01010".split(" ");
const [START, STOP] = ["0000", "100"];
const WIDE = 3;

function svg(kind: string, label: string, width: number, height: number, path: string): string {
  return `<svg class="${kind}" role="img" aria-label="${label}" viewBox="0 0 ${width} ${height}" ` +
    `preserveAspectRatio="none" shape-rendering="crispEdges"><path d="${path}"/></svg>`;
}

/** Of each pair of digits, the first is in the bars and the second in the spaces. */
export function barcodeSvg(barcode: string): string {
  const pairs = barcode.match(/../g)!.map(([bars, spaces]) =>
    Array.from(WIDE_ELEMENTS[+bars], (bar, at) => bar + WIDE_ELEMENTS[+spaces][at]).join("")
  );
  let [x, path] = [0, ""];
  for (const [at, element] of [...START + pairs.join("") + STOP].entries()) {
    const width = element === "1" ? WIDE : 1;
    if (at % 2 === 0) path += `M${x} 0h${width}v1h-${width}z`;
    x += width;
  }
  return svg("barcode", `Código de barras ${barcode}`, x, 1, path);
}

export function qrSvg(text: string): string {
  const { size, data } = encode(text, { ecc: "M", border: 4 });
  const modules = data.flatMap((row, y) => row.map((dark, x) => dark ? `M${x} ${y}h1v1h-1z` : ""));
  return svg("qr", "QR Code Pix", size, size, modules.join(""));
}
