import { plainAddress } from "../../internal/mod.ts";

/** A user. It never holds the password's hash. */
export interface Account {
  /** A UUID. */
  readonly id: string;
  /** In lower case. */
  readonly email: string;
  /** What to call them. */
  readonly name: string;
  /** For `requireRole`. */
  readonly roles: readonly string[];
  /** When it was made. */
  readonly createdAtMs: number;
  /** When its owner followed a link that was mailed to `email`, if they have. */
  readonly confirmedAtMs?: number;
  /** Since when it cannot log in, if it is disabled. */
  readonly disabledAtMs?: number;
}

/** What an account is made from. */
export interface NewAccount {
  /** In any letter case. */
  email: string;
  /** What to call them. */
  name: string;
  /** At least 8 characters. */
  password: string;
  /** Default: none. */
  roles?: readonly string[];
}

export function lowerCased(email: string): string {
  return email.trim().toLowerCase().normalize();
}

/** The one spelling under which an address is stored. Browsers send its domain in punycode. */
export function emailKey(email: string): string {
  return plainAddress(lowerCased(email)) ?? lowerCased(email);
}
