// The evaluator takes a key whose value is null for absent, `true` for the index 1, and 0 and 0u for
// two keys. It has no functions for has(), indexes and literals, so those are rewritten into calls.
import {
  type CelFunc,
  celFunc,
  type CelMap,
  CelScalar,
  type CelValue,
  isCelList,
  isCelMap,
  isCelUint,
  mapType,
  type parse,
} from "@bufbuild/cel";

type Expr = NonNullable<ReturnType<typeof parse>["expr"]>;

const { BOOL, DOUBLE, DYN, INT, STRING, UINT } = CelScalar;

function hasKey(key: CelValue, map: CelMap): boolean {
  return map.get(key as string) !== undefined;
}

function checkedIndex(container: CelValue, index: CelValue): CelValue {
  const position = Number(isCelUint(index) ? index.value : index);
  const isNumber = typeof index === "bigint" || typeof index === "number" || isCelUint(index);
  const item = isCelMap(container)
    ? container.get(index as string)
    : isCelList(container) && isNumber && Number.isInteger(position)
    ? container.get(position)
    : undefined;
  if (item === undefined) throw new RangeError("there is no such key or index");
  return item;
}

function checkedMap(map: CelMap): CelMap {
  const keys = new Set(Array.from(map.keys(), (key) => isCelUint(key) ? key.value : key));
  if (keys.size < map.size) throw new RangeError("a map has the same key twice");
  return map;
}

/** `in` for maps, and the functions that {@linkcode rewrite} calls. */
export function containerFunctions(): CelFunc[] {
  const map = mapType(DYN, DYN);
  return [
    ...[STRING, DOUBLE, INT, UINT, BOOL].map((key) => celFunc("@in", [key, map], BOOL, hasKey)),
    celFunc("@has", [DYN, STRING], BOOL, (owner, name) => isCelMap(owner) && hasKey(name, owner)),
    celFunc("@index", [DYN, DYN], DYN, checkedIndex),
    celFunc("@map", [map], map, checkedMap),
  ];
}

function call(name: string, args: Expr[]): Expr["exprKind"] {
  return { case: "callExpr", value: { $typeName: "cel.expr.Expr.Call", function: name, args } };
}

function isText({ exprKind }: Expr): boolean {
  return exprKind.case === "constExpr" && exprKind.value.constantKind.case === "stringValue";
}

/** Changes a parsed expression in place. */
export function rewrite(part: unknown): void {
  if (typeof part !== "object" || part === null || ArrayBuffer.isView(part)) return;
  Object.values(part).forEach(rewrite);
  if (!("exprKind" in part)) return;
  const node = part as Expr;
  const { case: kind, value } = node.exprKind;
  if (kind === "selectExpr" && value.testOnly) {
    const constantKind = { case: "stringValue", value: value.field } as const;
    const constant = { $typeName: "cel.expr.Constant", constantKind } as const;
    const name: Expr = { ...node, exprKind: { case: "constExpr", value: constant } };
    node.exprKind = call("@has", [value.operand!, name]);
  } else if (kind === "callExpr" && value.function === "_[_]" && !isText(value.args[1])) {
    node.exprKind = call("@index", value.args);
  } else if (kind === "structExpr" && value.messageName === "") {
    const byText = value.entries.every(({ keyKind }) => isText(keyKind.value as Expr));
    if (!byText) node.exprKind = call("@map", [{ ...node }]);
  }
}
