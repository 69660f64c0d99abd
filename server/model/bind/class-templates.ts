import type { Syntax } from '../../syntax/syntax';
import type { Class, ClassTemplate, Templated, TemplateParameter } from '../symbols';
import { classType, isDependent, typeKey, type Type } from '../types';
import { bindClassBody, newClass } from './classes';
import { nested, type Context } from './context';
import { bindDeclaration } from './declarations';
import { resolveName, simpleName, splitName } from './names';
import { argumentScope, completeArguments, Deduction, templateArgumentsOf } from './template-parameters';

/** The definition that the arguments select, with its own arguments. Nothing where that cannot be told. */
function select(template: ClassTemplate, args: readonly Type[]): [Templated, readonly Type[]] | undefined {
  const matches: [Templated, Type[]][] = [];
  for (const specialization of template.specializations) {
    const deduction = new Deduction(specialization.scope.templateDepth + 1);
    const { pattern, parameters } = specialization;
    if (!pattern.every((each, index) => args[index] !== undefined && deduction.match(each, args[index]))) continue;
    if (deduction.isUnsure) return undefined;
    const deduced = parameters.map((parameter, index) => deduction.deduced[index] ?? parameter.placeholder);
    if (parameters.length === 0) return [specialization, deduced];
    matches.push([specialization, deduced]);
  }
  return matches.length > 1 ? undefined : (matches[0] ?? [template.primary, args]);
}

function addMember(context: Context, instance: Class, { syntax, parameters }: Templated): void {
  const scope = argumentScope(instance.scope, parameters, instance.isGeneric ? undefined : instance.templateArguments);
  // The class's own parameter list is counted in its scope already.
  scope.templateDepth--;
  bindDeclaration({ ...context, scope }, syntax, { memberOf: instance });
}

function build(
  context: Context,
  template: ClassTemplate,
  key: string,
  args: readonly Type[],
  chosen: Templated,
  own?: readonly Type[],
): Class {
  const scope = argumentScope(chosen.scope, chosen.parameters, own);
  const instance = newClass({ ...context, scope }, chosen.syntax, template.name);
  Object.assign(instance, { template, templateArguments: args });
  template.instances.set(key, instance);
  bindClassBody({ ...context, scope }, instance);
  if (chosen === template.primary) {
    for (const member of template.memberDefinitions) addMember(context, instance, member);
  }
  return instance;
}

const keyOf = (args: readonly Type[]): string => args.map(typeKey).join();

export function instantiateClass(context: Context, template: ClassTemplate, given: readonly Type[]): Type {
  const { primary, qualifiedName: name } = template;
  const { declarations } = context;
  const args =
    nested(declarations, () => completeArguments({ ...context, scope: primary.scope }, primary.parameters, given)) ??
    given;
  const unknown: Type = { kind: 'unknown', name, template, arguments: args };
  if (args.some(isDependent)) return unknown;
  const key = keyOf(args);
  const known = template.instances.get(key);
  if (known) return classType(known);
  const [chosen, own] = select(template, args) ?? [];
  if (!chosen?.syntax.field('body') || declarations.instancesLeft-- <= 0) return unknown;
  const instance = nested(declarations, () => build(context, template, key, args, chosen, own));
  return instance ? classType(instance) : unknown;
}

/** A class under a `template <...>` line: a primary template or a specialization. */
export function bindClassTemplate(context: Context, syntax: Syntax, parameters: TemplateParameter[]): void {
  const { scope } = context;
  const nameSyntax = syntax.field('name');
  if (!nameSyntax) return;
  const { last, qualifiers } = splitName(nameSyntax);
  const name = simpleName(last);
  const list = last.field('arguments');
  const generic = { ...context, scope: argumentScope(scope, parameters) };
  const existing = qualifiers.length > 0 ? resolveName(generic, nameSyntax).entity : scope.home.member(name);

  if (list || qualifiers.length > 0) {
    if (existing?.kind !== 'class-template' || !list || !syntax.field('body')) return;
    const specialization = { syntax, scope, parameters, pattern: templateArgumentsOf(generic, list) };
    existing.specializations.push(specialization);
    const args = completeArguments(
      { ...context, scope: existing.primary.scope },
      existing.primary.parameters,
      specialization.pattern,
    );
    build(context, existing, keyOf(args), args, specialization);
    return;
  }

  const earlier = existing?.kind === 'class-template' ? existing : undefined;
  if (earlier && !syntax.field('body')) return;
  parameters.forEach((each, index) => (each.defaultSyntax ??= earlier?.primary.parameters[index]?.defaultSyntax));
  const primary = { syntax, scope, parameters };
  const template: ClassTemplate = Object.assign(
    earlier ?? { kind: 'class-template' as const, specializations: [], memberDefinitions: [], instances: new Map() },
    { name, qualifiedName: scope.qualify(name), syntax: nameSyntax, primary },
  );
  if (!earlier) scope.home.declare(name, template, syntax.start);
  // The template's own text is checked too, whether or not anything uses it.
  if (syntax.field('body') && !scope.isInstance) {
    const placeholders = parameters.map((parameter) => parameter.placeholder);
    build(context, template, keyOf(placeholders), placeholders, primary);
  }
}

/** Records `template <class T> void Box<T>::open() {}`, and gives it to the instances so far. */
export function addMemberDefinition(context: Context, template: ClassTemplate, member: Templated): void {
  template.memberDefinitions.push(member);
  for (const instance of [...template.instances.values()]) {
    if (instance.syntax === template.primary.syntax) addMember(context, instance, member);
  }
}
