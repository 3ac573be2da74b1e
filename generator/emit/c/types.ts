// The types of the subset of TypeScript, and their names in C.
import { ts } from 'ts-morph';

/** `whole` is a literal or a `Number(test)`: an Int or a double, as its context needs. */
export type Scalar = 'whole' | 'Int' | 'double' | 'bool' | 'string' | 'void';

export type Type =
  | { readonly kind: Scalar }
  | { readonly kind: 'array'; readonly element: string; readonly isConst: boolean }
  /** A record is a pointer, unless it is a place such as a field. */
  | { readonly kind: 'record'; readonly name: string; readonly isConst: boolean; readonly isPlace?: boolean };

export interface Field {
  readonly type: Type;
  /** An array that lies inside its record has a length. */
  readonly length?: ts.Expression | undefined;
}

export interface Signature {
  readonly parameters: readonly Type[];
  readonly returns: Type;
}

/** Something that the subset lacks. */
export class Unsupported extends Error {
  readonly node: ts.Node;

  constructor(node: ts.Node, what = `\`${ts.SyntaxKind[node.kind]}\``) {
    super(`${what} is outside the subset`);
    this.node = node;
  }
}

const ELEMENTS: Record<string, string> = { Float64Array: 'double', Int32Array: 'int32_t', Int16Array: 'int16_t' };
const KEYWORDS: Partial<Record<ts.SyntaxKind, Scalar>> = {
  [ts.SyntaxKind.NumberKeyword]: 'double',
  [ts.SyntaxKind.BooleanKeyword]: 'bool',
  [ts.SyntaxKind.StringKeyword]: 'string',
  [ts.SyntaxKind.VoidKeyword]: 'void',
};

export function typeNamed(name: string, isConst = false): Type {
  if (name === 'Int') return { kind: 'Int' };
  return ELEMENTS[name] ? { kind: 'array', element: ELEMENTS[name], isConst } : { kind: 'record', name, isConst };
}

export function typeFrom(node: ts.TypeNode, isConst = false): Type {
  const keyword = KEYWORDS[node.kind];
  if (keyword) return { kind: keyword };
  if (ts.isTypeOperatorNode(node)) return typeFrom(node.type, true);
  if (ts.isArrayTypeNode(node)) {
    const element = typeFrom(node.elementType);
    return { kind: 'array', element: element.kind === 'record' ? element.name : element.kind, isConst };
  }
  if (!ts.isTypeReferenceNode(node) || !ts.isIdentifier(node.typeName)) throw new Unsupported(node);
  return node.typeName.text === 'Readonly'
    ? typeFrom(node.typeArguments![0]!, true)
    : typeNamed(node.typeName.text, isConst);
}

export function elementOf({ element, isConst }: Type & { kind: 'array' }): Type {
  if (element === 'double') return { kind: 'double' };
  return /^(Int|int\d+_t)$/.test(element) ? { kind: 'Int' } : { kind: 'record', name: element, isConst, isPlace: true };
}

/** `isFixed` makes a number or a truth value const. */
export function declaration(type: Type, name: string, isFixed = false): string {
  if (type.kind === 'string') return `const char *${name}`;
  if (type.kind === 'array') return `${type.isConst ? 'const ' : ''}${type.element} *${name}`;
  if (type.kind === 'record') return `${type.isConst ? 'const ' : ''}${type.name} ${type.isPlace ? '' : '*'}${name}`;
  return `${isFixed ? 'const ' : ''}${type.kind === 'whole' ? 'double' : type.kind} ${name}`;
}

/** What the code in scope declares. */
export interface Symbols {
  readonly variables: Map<string, Type>;
  readonly functions: Map<string, Signature>;
  readonly records: Map<string, Map<string, Field>>;
}
