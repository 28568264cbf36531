// Whether a released type can give way to the current one.
//
// The compiler's assignability decides at the leaves. It cannot decide alone: it lets an optional
// member vanish, compares methods' parameters both ways, and finds any two copies of a class with
// private members, or of a conditional type, unrelated.
import ts from "typescript";

/** Who makes the value: `in` is given by the user's program, and `out` is given to it. */
export type Direction = "in" | "out";

const flip = (direction: Direction): Direction => direction === "in" ? "out" : "in";
const isOptional = (symbol: ts.Symbol): boolean => (symbol.flags & ts.SymbolFlags.Optional) !== 0;
const membersOf = (type: ts.Type): readonly ts.Type[] => type.isUnion() ? type.types : [type];
const isNullish = (type: ts.Type): boolean =>
  (type.flags & (ts.TypeFlags.VoidLike | ts.TypeFlags.Null)) > 0;
const nameOf = (type: ts.Type): string | undefined => type.symbol?.name;
const isClass = (type: ts.Type): boolean => ((type.symbol?.flags ?? 0) & ts.SymbolFlags.Class) > 0;
/** Symbol keys end in a number that differs between two copies of the declarations. */
const keyOf = ({ escapedName }: ts.Symbol): string => `${escapedName}`.replace(/@\d+$/, "");
const UNRESOLVED = ts.TypeFlags.Instantiable;
/** A type that waits for its type arguments has no members to compare, only its text. */
const isUnresolved = (type: ts.Type): boolean =>
  type.isIntersection() ? type.types.some(isUnresolved) : (type.flags & UNRESOLVED) > 0;
const MAX_DEPTH = 40;

function isForeign(symbol: ts.Symbol | undefined): boolean {
  const file = symbol?.declarations?.[0]?.getSourceFile().fileName;
  return file !== undefined && !/[\\/]\.api[\\/]/.test(file);
}

function hasRest({ declaration }: ts.Signature): boolean {
  return declaration !== undefined && ts.hasRestParameter(declaration);
}

function isPublic(symbol: ts.Symbol): boolean {
  const declaration = symbol.declarations?.[0];
  return !symbol.name.startsWith("#") && symbol.name !== "prototype" && !(declaration &&
    ts.getCombinedModifierFlags(declaration) & ts.ModifierFlags.NonPublicAccessibilityModifier);
}

export class TypeComparer {
  readonly #checker: ts.TypeChecker;
  /** Named types are compared once, on their own, which also ends recursion. */
  readonly #waiting: (() => string[])[] = [];
  readonly #met = new Map<ts.Symbol, Direction[]>();
  readonly #active: [ts.Type, ts.Type][] = [];

  constructor(checker: ts.TypeChecker) {
    this.#checker = checker;
  }

  /** The breaks in the named types that were met since the last call, and in those they lead to. */
  breaksInNamedTypes(): string[] {
    const found: string[] = [];
    while (this.#waiting.length > 0) found.push(...this.#waiting.shift()!());
    return found;
  }

  /** Whether a comparison has led to this released type. */
  met(symbol: ts.Symbol): boolean {
    return this.#met.has(symbol);
  }

  /** Compares the declarations of a class, an interface or an alias. */
  declared(before: ts.Symbol, after: ts.Symbol, direction: Direction): void {
    const [old, now] = [before, after].map((it) => this.#checker.getDeclaredTypeOfSymbol(it));
    // A program gets an instance of a class only from us.
    if (isClass(old) && old.symbol === before) direction = "out";
    const directions = this.#met.get(before) ?? [];
    if (directions.includes(direction)) return;
    this.#met.set(before, [...directions, direction]);
    const [oldParameters, parameters] = [before, after].map(({ declarations }) =>
      ts.getEffectiveTypeParameterDeclarations(declarations![0] as ts.InterfaceDeclaration)
    );
    this.#waiting.push(() => [
      ...this.#typeParameters(oldParameters, parameters, before.name),
      ...this.#structure(old, now, direction, before.name),
    ]);
  }

  /** What stops `now` from standing where `old` stood. */
  compare(old: ts.Type, now: ts.Type, direction: Direction, at: string): string[] {
    if (old === now || this.#active.some(([a, b]) => a === old && b === now)) return [];
    if (this.#active.length > MAX_DEPTH) return [];
    this.#active.push([old, now]);
    const found = this.#byName(old, now, direction, at) ?? this.#structure(old, now, direction, at);
    this.#active.pop();
    return found;
  }

  #byName(old: ts.Type, now: ts.Type, direction: Direction, at: string): string[] | undefined {
    const [before, after] = [old, now].map((type) => this.#reference(type));
    if (!before || !after || before.symbol.name !== after.symbol.name) return undefined;
    if (!isForeign(before.symbol)) this.declared(before.symbol, after.symbol, direction);
    else if (before.symbol !== after.symbol) return undefined;
    const found = before.args.flatMap((type, index) =>
      after.args[index] ? this.compare(type, after.args[index], direction, at) : []
    );
    // `Pick` or `Omit` may make the same thing of other arguments.
    const isMapped = before.symbol === old.aliasSymbol && isForeign(before.symbol);
    return found.length > 0 && isMapped && old.getProperties().length > 0 ? undefined : found;
  }

  #reference(type: ts.Type): { symbol: ts.Symbol; args: readonly ts.Type[] } | undefined {
    if (type.aliasSymbol && !isForeign(type.aliasSymbol)) {
      return { symbol: type.aliasSymbol, args: type.aliasTypeArguments ?? [] };
    }
    const flags = type.flags & ts.TypeFlags.Object ? (type as ts.ObjectType).objectFlags : 0;
    if (flags & ts.ObjectFlags.Reference && type.symbol) {
      const reference = type as ts.TypeReference;
      const count = reference.target.typeParameters?.length ?? 0;
      const args = this.#checker.getTypeArguments(reference).slice(0, count);
      return { symbol: type.symbol, args };
    }
    if (flags & ts.ObjectFlags.ClassOrInterface) return { symbol: type.symbol, args: [] };
    return type.aliasSymbol && { symbol: type.aliasSymbol, args: type.aliasTypeArguments ?? [] };
  }

  #structure(old: ts.Type, now: ts.Type, direction: Direction, at: string): string[] {
    const checker = this.#checker;
    const changed = () => [`${at} was ${this.#text(old)}, and is ${this.#text(now)}`];
    if (old.isUnion() || now.isUnion()) return this.#union(old, now, direction, at);
    // An argument that is now a type parameter still takes all that its bound does.
    const isNowBound = direction === "in" && now.isTypeParameter() && !old.isTypeParameter();
    const declared = isNowBound && now.symbol.declarations?.find(ts.isTypeParameterDeclaration);
    if (declared && declared.constraint && isUnresolved(old)) {
      return this.compare(old, checker.getTypeFromTypeNode(declared.constraint), direction, at);
    }
    if (isUnresolved(old) && isUnresolved(now)) {
      return this.#text(old) === this.#text(now) ? [] : changed();
    }
    const [given, taken] = direction === "in" ? [old, now] : [now, old];
    if (given.isTypeParameter()) {
      const bound = checker.getBaseConstraintOfType(given) ?? checker.getUnknownType();
      return given === now
        ? this.compare(old, checker.getDefaultFromTypeParameter(given) ?? bound, direction, at)
        : this.compare(bound, now, direction, at);
    }
    if (taken.isTypeParameter() && taken === now) {
      const bound = checker.getBaseConstraintOfType(taken);
      return bound ? this.compare(old, bound, direction, at) : [];
    }
    if ([old, now].every(checker.isTupleType)) {
      const [before, after] = [old, now].map((it) => checker.getTypeArguments(it as never));
      if (before.length > after.length) return changed();
      const needed = (tuple: ts.Type) => (tuple as ts.TupleTypeReference).target.minLength;
      if (needed(taken) > needed(given)) return changed();
      return before.flatMap((type, index) => this.compare(type, after[index], direction, at));
    }
    if ([old, now].every(checker.isArrayType)) {
      if (nameOf(given) === "ReadonlyArray" && nameOf(taken) === "Array") return changed();
      return this.compare(old.getNumberIndexType()!, now.getNumberIndexType()!, direction, at);
    }
    const isObject = (type: ts.Type): boolean =>
      type.isIntersection() ? type.types.some(isObject) : (type.flags & ts.TypeFlags.Object) > 0;
    if (!isObject(old) || !isObject(now)) {
      return checker.isTypeAssignableTo(given, taken) ? [] : changed();
    }
    if (isForeign(old.symbol) && old.getCallSignatures().length === 0 && this.#reference(old)) {
      if (checker.isTypeAssignableTo(given, taken)) return [];
      if (isClass(old) && direction === "out") return changed();
      if (isClass(old) || old.symbol.flags & ts.SymbolFlags.Interface) {
        // Only what the other side names matters, not each member of a library's type.
        if (direction === "in") return this.#members(now, old, "out", at);
      }
    }
    if (direction === "in" && isClass(now) && !isClass(old)) return changed();
    return [...this.#members(old, now, direction, at), ...this.#calls(old, now, direction, at)];
  }

  #union(old: ts.Type, now: ts.Type, direction: Direction, at: string): string[] {
    const closest = (pairs: [ts.Type, ts.Type][]): string[] => {
      const sameName = pairs.filter(([a, b]) => this.#text(a) === this.#text(b));
      const sameKind = pairs.filter(([a, b]) => isNullish(a) === isNullish(b));
      return [sameName, sameKind, pairs].find(({ length }) => length > 0)!
        .map(([a, b]) => this.compare(a, b, direction, at))
        .reduce((best, next) => next.length < best.length ? next : best);
    };
    const [before, after] = [membersOf(old), membersOf(now)];
    if (direction === "out" && old.flags & (ts.TypeFlags.Unknown | ts.TypeFlags.Any)) return [];
    // A program may compare with each old choice, so none may go, in either direction.
    const kept = before.filter((type) => direction === "in" || !isNullish(type))
      .flatMap((type) => {
        const found = closest(after.map((next) => [type, next]));
        return found.length > 0 && type.isLiteral() ? [`${at} lost ${this.#text(type)}`] : found;
      });
    if (direction === "in") return kept;
    // A new choice among names, or among tagged objects, is an addition. A new kind of value is not.
    const choices = before.filter((type) => !isNullish(type));
    const isAnotherChoice = (type: ts.Type) =>
      type.isStringLiteral()
        ? choices.some((choice) => choice.isStringLiteral())
        : type.flags & ts.TypeFlags.Object &&
          choices.filter((choice) => choice.flags & ts.TypeFlags.Object).length > 1;
    const strangers = after.filter((type) =>
      !isAnotherChoice(type) && closest(before.map((last) => [last, type])).length > 0
    );
    return kept.length > 0 ? kept : strangers.map((type) => `${at} can now be ${this.#text(type)}`);
  }

  #members(old: ts.Type, now: ts.Type, direction: Direction, at: string): string[] {
    const checker = this.#checker;
    const [before, after] = [old, now].map((type) =>
      new Map(checker.getPropertiesOfType(type).filter(isPublic).map((it) => [keyOf(it), it]))
    );
    const found: string[] = [];
    for (const [key, member] of before) {
      const path = `${at}.${key.replace(/^__@(.*)/, "[Symbol.$1]")}`;
      const next = after.get(key);
      if (!next) found.push(`${path} is gone`);
      else if (direction === "in" && isOptional(member) && !isOptional(next)) {
        found.push(`${path} is now required`);
      } else {
        const [a, b] = [member, next].map((it) => checker.getTypeOfSymbol(it));
        found.push(...this.compare(a, b, direction, path));
      }
    }
    for (const [key, member] of direction === "in" ? after : []) {
      if (!before.has(key) && !isOptional(member)) found.push(`${at}.${key} is new, and required`);
    }
    for (const { keyType, type } of checker.getIndexInfosOfType(old)) {
      const next = checker.getIndexInfosOfType(now).find((info) => info.keyType === keyType);
      found.push(...next ? this.compare(type, next.type, direction, at) : [`${at} lost its index`]);
    }
    return found;
  }

  #calls(old: ts.Type, now: ts.Type, direction: Direction, at: string): string[] {
    return [ts.SignatureKind.Call, ts.SignatureKind.Construct].flatMap((kind) =>
      this.#checker.getSignaturesOfType(old, kind).flatMap((before) =>
        this.#checker.getSignaturesOfType(now, kind)
          .map((after) => this.#signature(before, after, direction, at))
          .reduce<string[] | undefined>(
            (best, next) => best && best.length <= next.length ? best : next,
            undefined,
          ) ?? [`${at} can no longer be called`]
      )
    );
  }

  #signature(old: ts.Signature, now: ts.Signature, direction: Direction, at: string): string[] {
    const checker = this.#checker;
    const needed = ({ parameters }: ts.Signature): number =>
      parameters.filter(({ valueDeclaration: it }) =>
        !(it && ts.isParameter(it) && (it.questionToken || it.dotDotDotToken))
      ).length;
    const [oldParameters, parameters] = [old, now].map(({ declaration }) =>
      declaration ? ts.getEffectiveTypeParameterDeclarations(declaration) : []
    );
    const found = this.#typeParameters(oldParameters, parameters, at);
    if (direction === "out" && needed(now) > needed(old)) found.push(`${at} needs more arguments`);
    const spread = hasRest(now) && !hasRest(old);
    old.parameters.forEach((parameter, index) => {
      const path = `${at}(${parameter.name})`;
      const next = spread ? now.parameters.at(-1) : now.parameters[index];
      const moved = now.parameters.findIndex(({ name }) => name === parameter.name);
      if (moved >= 0 && moved !== index) found.push(`${path} has moved`);
      else if (!next) found.push(`${path} is gone`);
      else {
        const [a, b] = [parameter, next].map((it) => checker.getTypeOfSymbol(it));
        const type = spread ? now.getTypeParameterAtPosition(index) : b;
        found.push(...this.compare(a, type, flip(direction), path));
      }
    });
    if (checker.getTypePredicateOfSignature(old) && !checker.getTypePredicateOfSignature(now)) {
      found.push(`${at} no longer narrows its argument`);
    }
    const [before, after] = [old, now].map((it) => it.getReturnType());
    const unused = before.flags & ts.TypeFlags.Void && nameOf(after) !== "Promise";
    return unused ? found : [...found, ...this.compare(before, after, direction, `${at}()`)];
  }

  #typeParameters(
    old: readonly ts.TypeParameterDeclaration[],
    now: readonly ts.TypeParameterDeclaration[],
    at: string,
  ): string[] {
    if (now.length < old.length) return [`${at} lost a type parameter`];
    const bound = ({ constraint }: ts.TypeParameterDeclaration): ts.Type =>
      constraint ? this.#checker.getTypeFromTypeNode(constraint) : this.#checker.getUnknownType();
    return now.flatMap((parameter, index) => {
      const path = `${at}<${parameter.name.text}>`;
      const wasOptional = old[index] ? old[index].default !== undefined : old.length > 0;
      if (wasOptional && !parameter.default) return [`${path} needs a default`];
      return old[index] ? this.compare(bound(old[index]), bound(parameter), "in", path) : [];
    });
  }

  #text(type: ts.Type): string {
    const flags = ts.TypeFormatFlags.NoTruncation | ts.TypeFormatFlags.InTypeAlias;
    const inlined = type.flags & UNRESOLVED ? flags : ts.TypeFormatFlags.NoTruncation;
    return this.#checker.typeToString(type, undefined, inlined);
  }
}
