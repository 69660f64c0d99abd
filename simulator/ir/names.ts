import type { MetadataNode } from './metadata';
import type { IrSymbol } from './module';

/** How the name of a class's table of virtual functions begins. */
export const VIRTUAL_TABLE = 'vtable for ';

const STANDARD_PREFIXES: Record<string, string> = {
  St: 'std',
  Sa: 'std::allocator',
  Sb: 'std::basic_string',
  Ss: 'std::string',
  Si: 'std::istream',
  So: 'std::ostream',
  Sd: 'std::iostream',
};

/** The qualified name in a mangled one, up to its first template arguments: enough to name what has no debug information. */
export function demangle(mangled: string): string {
  const start = /^_Z(?:T[VIS])?(N[rVKRO]*)?L?/.exec(mangled);
  if (!start) return mangled;
  const parts: string[] = [];
  let rest = mangled.slice(start[0].length);
  const prefix = STANDARD_PREFIXES[rest.slice(0, 2)];
  if (prefix) {
    parts.push(prefix);
    rest = rest.slice(2);
  }
  for (let length; (length = /^\d+/.exec(rest)?.[0]);) {
    const end = length.length + Number(length);
    parts.push(rest.slice(length.length, end));
    rest = rest.slice(end);
    if (!start[1]) break;
  }
  if (start[1] && /^[CD]\d/.test(rest)) parts.push(`${rest[0] === 'D' ? '~' : ''}${parts.at(-1)}`);
  return parts.filter((part) => !/^__\d$/.test(part)).join('::') || mangled;
}

/** A function's or type's name with the namespaces and classes around it. */
export function qualifiedName(node: MetadataNode): string {
  const parts = [node.text('name') ?? ''];
  for (let scope = node.node('scope'); scope; scope = scope.node('scope')) {
    if (scope.kind !== 'DINamespace' && scope.kind !== 'DICompositeType') break;
    const name = scope.text('name');
    if (name && scope.text('exportSymbols') !== 'true') parts.unshift(name);
  }
  // Clang names a lambda's type by its whole path.
  return parts.join('::').replace(/(?<=\(lambda at )[^()]*\//g, '');
}

/** What the source calls a function or variable. */
export function sourceName(symbol: IrSymbol): string {
  const info = symbol.debugInfo;
  const variable = symbol.name.startsWith('_ZTV') ? undefined : info?.node('var');
  if (variable) return variable.text('name') ?? symbol.name;
  if (symbol.name.startsWith('_ZTV')) return `${VIRTUAL_TABLE}${demangle(symbol.name)}`;
  return info?.text('name') ? qualifiedName(info) : demangle(symbol.name);
}
