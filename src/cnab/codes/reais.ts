/** Cents as Brazilians write reais, without passing through a double. */
export function formatReais(cents: number | bigint): string {
  const digits = `${cents < 0 ? -cents : cents}`.padStart(3, "0");
  const whole = digits.slice(0, -2).replace(/\B(?=(\d{3})+$)/g, ".");
  return `${cents < 0 ? "-" : ""}${whole},${digits.slice(-2)}`;
}
