/** A name as a label: `created_at`, `createdAt` and `created.at` are all "Created at". */
export function inWords(name: string): string {
  const words = name.replace(/([a-z])([A-Z])/g, "$1 $2").replace(/[_.-]+/g, " ").toLowerCase();
  return words.replace(/^./, (first) => first.toUpperCase());
}
