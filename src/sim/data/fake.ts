import type { Random } from "../../core/mod.ts";
import { checkInteger, checkText, describeValue, mustBe } from "../../internal/mod.ts";

// Seeds that users have stored pick from these lists by position, so they never change.
const GIVEN = "Ada Bruno Chen Dalia Emeka Farah Goran Hana Iris João Kiri Lars Mina Noor Otto Zoë";
const FAMILY = "Alder Birch Cedar Elm Fir Hazel Ipê Juniper Larch Maple Oak Pine Rowan Teak Yew";
const ADJECTIVES = "amber brisk calm deep early fair grand keen level plain quiet swift tidy warm";
const NOUNS = "anchor beacon cargo deck ferry harbour inlet jetty keel mast pier reef sail tide";
const [givenNames, familyNames, adjectives, nouns] = [GIVEN, FAMILY, ADJECTIVES, NOUNS]
  .map((words) => words.split(" "));

/** Lowercase ASCII letters and digits, with single hyphens between. */
function slugOf(text: string): string {
  const words = text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase().match(/[a-z0-9]+/g);
  return words?.join("-") ?? "";
}

/** Valid made-up data. The seed decides which value comes, never whether it is valid. */
export class Fake {
  /** The source of randomness, which also has `int`, `chance` and `pick`. */
  readonly random: Random;
  readonly #lists = new Map<string, readonly string[]>();

  /** Makes data from `random`. Extend the class to add data of your own. */
  constructor(random: Random) {
    this.random = random;
  }

  /** Registers a list for {@linkcode Fake.from}. */
  add(name: string, items: readonly string[]): this {
    if (!Array.isArray(items) || items.length === 0) {
      throw new TypeError(mustBe("items", "an array of at least one item", items));
    }
    this.#lists.set(checkText("name", name), [...items]);
    return this;
  }

  /** Whether a list has this name. */
  has(name: string): boolean {
    return this.#lists.has(name);
  }

  /** An item of a registered list. */
  from(name: string): string {
    const items = this.#lists.get(name);
    if (items) return this.random.pick(items);
    throw new RangeError(`No list is named ${describeValue(name)}: register it with add()`);
  }

  /** An amount of money from 1 to `maxCents`. */
  amountCents(maxCents: number): number {
    return this.random.int(1, checkInteger("maxCents", maxCents, { min: 1 }));
  }

  /** A whole number from 0 to 100. */
  percent(): number {
    return this.random.int(0, 100);
  }

  /** A given and a family name. Some have accents. */
  name(): string {
    return `${this.random.pick(givenNames)} ${this.random.pick(familyNames)}`;
  }

  /** Lowercase letters, then digits. */
  username(): string {
    return slugOf(this.random.pick(givenNames)) + this.random.int(1, 999_999);
  }

  /** An address at `example.com`, or at the tenant's subdomain of it. */
  email(tenant = ""): string {
    const label = slugOf(slugOf(tenant).slice(0, 63));
    return `${this.username()}@${label && `${label}.`}example.com`;
  }

  /** Words and a number with hyphens between, after `prefix`. */
  slug(prefix = ""): string {
    return slugOf(`${prefix} ${this.#phrase()} ${this.random.int(1, 9999)}`);
  }

  /** A short title, which ends in `subject`. */
  title(subject = ""): string {
    const phrase = this.#phrase();
    return `${phrase[0].toUpperCase()}${phrase.slice(1)} ${subject}`.trimEnd();
  }

  #phrase(): string {
    return `${this.random.pick(adjectives)} ${this.random.pick(nouns)}`;
  }
}
