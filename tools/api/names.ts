// Error codes and run-time option lists, which are promises that no declaration shows.
import ts from "typescript";

const CODE = /^[A-Z][A-Z0-9_]{3,}$/;

function nodesOf(node: ts.Node, found: ts.Node[] = []): ts.Node[] {
  found.push(node);
  ts.forEachChild(node, (child) => void nodesOf(child, found));
  return found;
}

/** Whether the literal is given to an error, a problem or a table of codes, and not just compared. */
function isRaised(node: ts.Node): boolean {
  const { parent } = node;
  if (ts.isConditionalExpression(parent) || ts.isParenthesizedExpression(parent)) {
    return isRaised(parent);
  }
  if (ts.isBinaryExpression(parent)) {
    return parent.operatorToken.kind === ts.SyntaxKind.QuestionQuestionToken && isRaised(parent);
  }
  if (ts.isPropertyAssignment(parent)) return /^(code|\d{3})$/.test(parent.name.getText());
  if (ts.isVariableDeclaration(parent)) return /code$/i.test(parent.name.getText());
  if (ts.isNewExpression(parent)) return /Error|Failure/.test(parent.expression.getText());
  if (!ts.isCallExpression(parent)) return false;
  return /^super$|error|fail|refus|problem|report|warn|invalid/i.test(parent.expression.getText());
}

/** The codes that a file raises. */
export function errorCodes(file: ts.SourceFile): string[] {
  return nodesOf(file).filter(ts.isStringLiteral)
    .filter((literal) => CODE.test(literal.text) && isRaised(literal))
    .map(({ text }) => text);
}

/** The strings of a list, followed through constants and spreads. */
function stringsOf(node: ts.Node, checker: ts.TypeChecker): string[] {
  if (ts.isStringLiteral(node)) return [node.text];
  if (ts.isArrayLiteralExpression(node)) {
    return node.elements.flatMap((element) => stringsOf(element, checker));
  }
  if (ts.isSpreadElement(node) || ts.isAsExpression(node) || ts.isSatisfiesExpression(node)) {
    return stringsOf(node.expression, checker);
  }
  if (ts.isCallExpression(node) && node.expression.getText() === "Object.keys") {
    return checker.getTypeAtLocation(node.arguments[0]).getProperties().map(({ name }) => name);
  }
  let symbol = checker.getSymbolAtLocation(node);
  if (symbol && symbol.flags & ts.SymbolFlags.Alias) symbol = checker.getAliasedSymbol(symbol);
  const declaration = symbol?.valueDeclaration;
  return declaration && ts.isVariableDeclaration(declaration) && declaration.initializer
    ? stringsOf(declaration.initializer, checker)
    : [];
}

/** Where a helper checks options for several owners, the name of the options' type stands in. */
function ownerOf([owner, options]: readonly ts.Expression[], checker: ts.TypeChecker): string {
  if (ts.isStringLiteral(owner)) return owner.text;
  const type = checker.getTypeAtLocation(options).getNonNullableType();
  const name = (type.aliasSymbol ?? type.getSymbol())?.name;
  return name === undefined || name.startsWith("__") ? "*" : name;
}

/** `owner: option` for each option that a file lets through `checkOptions`, `checkKeys` or a wrapper. */
export function optionLists(file: ts.SourceFile, checker: ts.TypeChecker): string[] {
  return nodesOf(file).filter(ts.isCallExpression)
    .filter((call) =>
      /^check(\w*Options|Keys)$/.test(call.expression.getText()) && call.arguments[2]
    )
    .flatMap(({ arguments: args }) =>
      stringsOf(args[2], checker).map((option) => `${ownerOf(args, checker)}: ${option}`)
    );
}
