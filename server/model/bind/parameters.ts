import type { Syntax } from '../../syntax/syntax';
import type { Variable } from '../symbols';
import { isBuiltin, pointerTo } from '../types';
import { newVariable, type Context } from './context';
import { applyLayers, baseTypeOf, readDeclarator } from './type-syntax';

export interface Parameters {
  parameters: Variable[];
  isVariadic: boolean;
}

function bindParameter(context: Context, syntax: Syntax): Variable {
  const { layers, name, isPack } = readDeclarator(syntax.field('declarator'));
  const declared = applyLayers(context, baseTypeOf(context, syntax), layers);
  const initializerSyntax = syntax.field('default_value');
  const annotations = syntax.annotations(syntax.start, initializerSyntax ? initializerSyntax.start - 1 : syntax.end);
  const adjusted = declared.kind === 'function' ? pointerTo(declared) : declared;
  return newVariable(name?.text ?? '', name ?? syntax, {
    type: adjusted.kind === 'array' ? pointerTo(adjusted.to) : adjusted,
    storage: 'parameter',
    specifiers: { keywords: new Set(), annotations, isUnsure: syntax.hasError },
    initializerSyntax,
    isPack,
  });
}

/** The parameters of a function declarator. They are declared in no scope yet. */
export function bindParameters(context: Context, layer: Syntax | undefined): Parameters {
  const list = layer?.field('parameters');
  const parameters = (list?.children ?? [])
    .filter((child) => child.type.endsWith('parameter_declaration'))
    .map((child) => bindParameter(context, child))
    .filter((parameter) => !isBuiltin(parameter.type, 'void'));
  return { parameters, isVariadic: (list?.hasToken('...') ?? false) || parameters.some(({ isPack }) => isPack) };
}
