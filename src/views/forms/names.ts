/** `lines[0].count`, `lines[0][count]` and `lines.0.count` are one field, and so are `a[]` and `a`. */
export function fieldKey(name: string): string {
  return name.includes("[") ? name.replace(/\[\]$/, "").replace(/\[([^[\]]*)\]/g, ".$1") : name;
}

/** The next part of each key that lies under `key`, once each. */
export function partsUnder(key: string, keys: Iterable<string>): string[] {
  const parts = new Set<string>();
  for (const other of keys) {
    if (other.startsWith(`${key}.`)) parts.add(other.slice(key.length + 1).split(".", 1)[0]);
  }
  return [...parts];
}

export function isRowNumber(part: string): boolean {
  return /^\d{1,15}$/.test(part);
}

export function inNumberOrder(parts: string[]): string[] {
  return parts.filter(isRowNumber).sort((a, b) => Number(a) - Number(b));
}
