import { sameType } from '../../model/types';
import { defineRule, type Detector } from '../rule';

const inlineUnnamed = defineRule('lang.inline-unnamed-namespace', function* ({ device }) {
  const { variables, functions } = device.program.declarations;
  const declared = [
    ...variables.filter(({ variable }) => variable.space).map(({ name, scope }) => ({ name, scope })),
    ...functions.filter(({ space }) => space === 'kernel').flatMap(({ declarations }) => declarations),
  ];
  for (const { name, scope } of declared) {
    if (scope.isInline && scope.qualifiedName.endsWith('{unnamed}'))
      yield {
        at: name,
        message: `'${name.text}' is declared in an unnamed inline namespace`,
        help: 'name the namespace, or drop inline.',
      };
  }
});

const inlineAmbiguity = defineRule('lang.inline-namespace-ambiguity', function* ({ device }) {
  const { variables, functions } = device.program.declarations;
  const message = (name: string): string =>
    `'${name}' in an inline namespace has a twin in the namespace around it, so nvcc cannot register either`;
  for (const { variable, name, scope } of variables.filter((each) => each.variable.space && each.scope.isInline)) {
    const twin = scope.parent?.own(variable.name);
    if (twin?.kind === 'variable' && twin.space && sameType(twin.type, variable.type))
      yield { at: name, message: message(variable.name), help: 'rename one.' };
  }
  for (const kernel of functions.filter(
    ({ space, declarations }) => space === 'kernel' && declarations[0]?.scope.isInline,
  )) {
    const twins = kernel.declarations[0].scope.parent?.own(kernel.name);
    const isTwin = (other: typeof kernel): boolean =>
      other.space === 'kernel' &&
      other.signature.slice(other.qualifiedName.length) === kernel.signature.slice(kernel.qualifiedName.length);
    if (twins?.kind === 'functions' && twins.overloads.some(isTwin) && !kernel.template)
      yield { at: kernel, message: message(kernel.name), help: 'rename one.' };
  }
});

export const NAMESPACES: readonly Detector[] = [inlineUnnamed, inlineAmbiguity];
