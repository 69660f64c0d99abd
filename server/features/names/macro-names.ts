import { append } from '../../model/memo';
import { parseMacro, type Macro } from '../../syntax/macros';
import type { Preprocessed } from '../../syntax/preprocessor';
import { spell, type Token } from '../../syntax/tokens';
import { anchorOf, type Named } from './named';

const LONGEST_SHOWN_BODY = 200;

export interface DefinedMacro {
  macro: Macro;
  named: Named;
}

function define(name: Token): DefinedMacro | undefined {
  const { file } = name;
  const section = file.sections.find(({ isDirective, tokens }) => isDirective && tokens[1] === name);
  const macro = section && parseMacro(section.tokens.slice(1));
  if (!macro) return undefined;
  const parameters = macro.parameters?.map((each) => (each === '__VA_ARGS__' ? '...' : each));
  const body = spell(macro.body);
  const shown = body.length > LONGEST_SHOWN_BODY ? `${body.slice(0, LONGEST_SHOWN_BODY)} ...` : body;
  const label = `#define ${macro.name}${parameters ? `(${parameters.join(', ')})` : ''} ${shown}`.trimEnd();
  const named: Named = {
    kind: 'macro',
    name: macro.name,
    qualifiedName: macro.name,
    signatures: [{ label, parameters: parameters ?? [] }],
    declarations: [{ name, extent: { file, start: section.start, end: section.end }, isDefinition: true }],
    anchors: [`${macro.name} ${anchorOf(name)}`],
    isLocal: false,
  };
  return { macro, named };
}

/** The definitions of each of the user's macros, in order. They share their anchors, as a use may reach any. */
export function macrosOf({ macroChanges }: Preprocessed): Map<string, DefinedMacro[]> {
  const macros = new Map<string, DefinedMacro[]>();
  for (const { directive, name } of macroChanges) {
    const defined = directive === 'define' && define(name);
    if (defined) append(macros, name.text, defined);
  }
  for (const definitions of macros.values()) {
    const anchors = definitions.flatMap(({ named }) => named.anchors);
    for (const { named } of definitions) named.anchors = anchors;
  }
  return macros;
}

/** The last definition before the use in its own file, or else the last in another. */
export function macroAt(definitions: readonly DefinedMacro[], use: Token): DefinedMacro {
  const precedes = ({ named }: DefinedMacro): boolean =>
    named.declarations[0].name.file !== use.file || named.declarations[0].name.start <= use.start;
  return definitions.findLast(precedes) ?? definitions[0];
}
