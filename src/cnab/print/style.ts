/** In millimetres, since FEBRABAN gives the slip's and the barcode's size on paper. */
export const STYLE = `
@page { size: A4; margin: 10mm }
* { box-sizing: border-box; margin: 0 }
body { width: 190mm; margin: 0 auto; background: #fff; color: #000; font: 9pt/1.2 Arial, Helvetica, sans-serif }
@media screen { body { margin: 10mm auto } }
section { break-inside: avoid }
section + section { margin-top: 6mm; padding-top: 6mm; border-top: 0.2mm dashed #000 }
header { display: flex; align-items: flex-end; border-bottom: 0.5mm solid #000; font-weight: bold }
header > * { padding: 1mm 2mm; font-size: 10pt }
header .code { white-space: nowrap; font-size: 14pt; border: solid #000; border-width: 0 0.5mm }
header .line { margin-left: auto; padding-right: 0; white-space: nowrap }
dl { display: grid; grid-template-columns: repeat(12, minmax(0, 1fr)) 45mm; border-left: 0.2mm solid #000 }
dl > div { min-height: 7.5mm; padding: 0.4mm 1mm; border: solid #000; border-width: 0 0.2mm 0.2mm 0 }
dt, footer p { font-size: 6pt }
dd { white-space: pre-line; overflow-wrap: anywhere }
.side { grid-column: 13 }
.side dd { text-align: right; font-weight: bold }
.w2 { grid-column: span 2 }
.w3 { grid-column: span 3 }
.w12 { grid-column: span 12 }
.w13 { grid-column: span 13 }
.two { grid-row: span 2 }
dl > .three { grid-row: span 3; min-height: 36mm }
footer { display: flex; justify-content: space-between; padding-top: 1mm }
.barcode { flex: none; width: 103mm; height: 13mm; margin: 2mm 5mm 0 }
.pix { display: flex; align-items: center; gap: 4mm; margin-top: 3mm }
.pix p { overflow-wrap: anywhere }
.qr { flex: none; width: 42mm; height: 42mm }
`;
