import { checkInteger } from "./checks.ts";

const MAX_PAGE_SIZE = 10_000;
const MAX_PAGE = 100_000_000;

/** Checks a page number and size, fills their defaults, and says how many items come before. */
export function checkPage(page = 1, size = 50): { page: number; size: number; offset: number } {
  checkInteger("page", page, { min: 1, max: MAX_PAGE });
  checkInteger("size", size, { min: 1, max: MAX_PAGE_SIZE });
  return { page, size, offset: (page - 1) * size };
}
