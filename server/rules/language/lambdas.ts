import { isDefaultConstructor } from '../../model/class-facts';
import { parameterFor, type Capture, type Lambda } from '../../model/code';
import { extendedLambdasIn, hiddenPartOf, isExtended, surroundingsOf, type Obscurity } from '../../model/lambdas';
import type { Class, Func, TemplateParameter } from '../../model/symbols';
import { classOf, decayed, elementOf, referent, typeName, type Type } from '../../model/types';
import { defineRule, nameOf, type Detector } from '../rule';

/** What is wrong with an extended lambda, as the end of a sentence that begins with it. */
type Test = (lambda: Lambda, enclosing: Func) => string | false | undefined;

function lambdaRule(name: string, help: string, test: Test): Detector {
  return defineRule(`lang.lambda-${name}`, function* ({ host }) {
    for (const lambda of extendedLambdasIn(host.program)) {
      const enclosing = surroundingsOf(lambda).function;
      const fault = test(lambda, enclosing);
      const sides = lambda.function.space === 'both' ? '__host__ __device__' : '__device__';
      // nvcc looks at a template's lambdas only in its instances.
      if (fault)
        yield {
          at: lambda.function,
          message: `this ${sides} lambda ${fault}`,
          help,
          atMost: enclosing.isGeneric ? 'warning' : undefined,
        };
    }
  });
}

function captureRule(
  name: string,
  help: string,
  test: (capture: Capture, type: Type, lambda: Lambda) => string | false | undefined,
): Detector {
  return lambdaRule(name, help, (lambda) => {
    for (const capture of lambda.captures) {
      const fault = capture.variable && test(capture, referent(capture.variable.type), lambda);
      if (fault) return `captures '${capture.variable?.name}', ${fault}`;
    }
    return undefined;
  });
}

const classesAround = (symbol: Class | undefined): Class[] =>
  symbol ? [symbol, ...classesAround(symbol.memberOf)] : [];
const rankOf = (type: Type): number => (type.kind === 'array' ? 1 + rankOf(type.to) : 0);
const isTwoSided = (lambda: Lambda): boolean => lambda.function.space === 'both';

function templateListsOf({ declarations, memberOf }: Func): (readonly TemplateParameter[])[] {
  const own = declarations.findLast(({ syntax }) => syntax.field('body'))?.templateParameters;
  return [
    ...(own ? [own] : []),
    ...classesAround(memberOf).flatMap(({ template, syntax }) =>
      template?.primary.syntax === syntax ? [template.primary.parameters] : [],
    ),
  ];
}

function hidden(types: readonly Type[]): string | undefined {
  const found = types.map(hiddenPartOf).find((each) => each?.why === 'local' || each?.why === 'private');
  return found && `the ${found.why} type '${typeName(found.type)}'`;
}

function lacksDefaultConstructor(type: Type): boolean {
  const constructors = classOf(elementOf(type))?.methods.filter(({ role }) => role === 'constructor') ?? [];
  return constructors.length > 0 && !constructors.some((each) => each.template ?? isDefaultConstructor(each));
}

const MOVE_IT = 'move it into a public function with a plain signature, or use a functor.';
const AT_FILE_SCOPE = 'declare that type at namespace scope.';

const PLACEMENT: Detector[] = [
  lambdaRule('annotation-position', 'write the specifiers right after the capture list.', ({ syntax }) => {
    const [list, body] = [syntax.field('declarator')?.field('parameters'), syntax.field('body')];
    return (
      list &&
      body &&
      syntax.annotations(list.end, body.start).some(({ name }) => name === 'device') &&
      'has its specifiers after its parameters'
    );
  }),
  lambdaRule(
    'in-extended-lambda',
    'remove the specifiers from the inner one.',
    (lambda) => surroundingsOf(lambda).lambdas.some(isExtended) && 'is inside another extended lambda',
  ),
  lambdaRule(
    'in-generic-lambda',
    MOVE_IT,
    (lambda) =>
      surroundingsOf(lambda).lambdas.some(({ hasAutoParameters }) => hasAutoParameters) &&
      'is inside a lambda with auto parameters',
  ),
  lambdaRule('no-enclosing-function', MOVE_IT, (_, { role }) => role === 'initializer' && 'is inside no function'),
  lambdaRule(
    'enclosing-not-addressable',
    MOVE_IT,
    (_, { role }) => (role === 'constructor' || role === 'destructor') && `is inside a ${role}`,
  ),
  lambdaRule(
    'enclosing-class-unnamed',
    'name the class.',
    (_, { memberOf }) =>
      classesAround(memberOf).some(({ syntax }) => !syntax.field('name')) && 'is inside an unnamed class',
  ),
  lambdaRule(
    'enclosing-not-public',
    MOVE_IT,
    (_, enclosing) => enclosing.access !== 'public' && `is inside ${nameOf(enclosing)}, which is ${enclosing.access}`,
  ),
  lambdaRule(
    'enclosing-class-not-public',
    'make the class public.',
    (_, { memberOf }) =>
      classesAround(memberOf).some(({ access }) => access !== 'public') && 'is inside a private or protected class',
  ),
  lambdaRule(
    'in-local-class',
    AT_FILE_SCOPE,
    (_, { memberOf }) => memberOf?.localTo && 'is inside a class that is local to a function',
  ),
  lambdaRule(
    'enclosing-deduced-return',
    'write the return type out.',
    (_, enclosing) => enclosing.hasDeducedReturn && `is inside ${nameOf(enclosing)}, whose return type is deduced`,
  ),
  lambdaRule(
    'host-device-generic',
    "write the parameters' types out, or make it __device__ alone.",
    (lambda) => isTwoSided(lambda) && lambda.hasAutoParameters && 'has auto parameters',
  ),
  lambdaRule(
    'enclosing-template-packs',
    'keep one pack, as the last parameter.',
    (_, enclosing) =>
      templateListsOf(enclosing).some((list) => list.slice(0, -1).some(({ isPack }) => isPack)) &&
      'is inside a template with a parameter after a pack',
  ),
  lambdaRule(
    'enclosing-template-unnamed-param',
    'name every template parameter.',
    (_, enclosing) =>
      templateListsOf(enclosing).some((list) => list.some(({ name, defaultSyntax }) => !name && !defaultSyntax)) &&
      'is inside a template with an unnamed parameter',
  ),
  lambdaRule('enclosing-template-arg', AT_FILE_SCOPE, (_, { templateArguments, memberOf }) => {
    const type = hidden([...templateArguments, ...(memberOf?.templateArguments ?? [])]);
    return type && `is inside a template that is instantiated with ${type}`;
  }),
];

const CAPTURES: Detector[] = [
  lambdaRule(
    'capture-by-reference',
    "capture by value: a reference would point into the host's stack.",
    ({ defaultCapture, captures }) =>
      (defaultCapture === '&' || captures.some(({ variable, byReference }) => variable && byReference)) &&
      'captures by reference',
  ),
  captureRule(
    'capture-array-rank',
    'wrap it in a struct.',
    (_, type) => rankOf(type) > 7 && 'an array of more than 7 dimensions',
  ),
  captureRule(
    'capture-array-element',
    'wrap it in a struct.',
    (_, type) => type.kind === 'array' && lacksDefaultConstructor(type) && 'whose elements have no default constructor',
  ),
  captureRule(
    'capture-pack-element',
    'pass the pack to the kernel as arguments.',
    ({ variable }) => variable?.isPack && 'a parameter pack',
  ),
  captureRule('capture-hidden-type', AT_FILE_SCOPE, (_, type) => hidden([type]) && `which involves ${hidden([type])}`),
  captureRule(
    'host-device-init-capture',
    'declare a variable, and capture that.',
    ({ isInit }, _, lambda) => isInit && isTwoSided(lambda) && 'with an initializer',
  ),
  captureRule(
    'init-capture-type',
    'wrap the values in a struct.',
    ({ isInit }, type) =>
      isInit &&
      type.kind === 'unknown' &&
      /^(std::)?initializer_list$/.test(type.name ?? '') &&
      'a std::initializer_list',
  ),
  lambdaRule('signature-hidden-type', AT_FILE_SCOPE, (lambda) => {
    const type =
      isTwoSided(lambda) && hidden([lambda.function.returns, ...lambda.function.parameters.map((each) => each.type)]);
    return type && `takes or returns ${type}`;
  }),
  lambdaRule(
    'captures-host-this',
    'capture *this, or copy the members into local variables.',
    ({ captures, function: func }, enclosing) => {
      const usesMembers = func
        .body()
        ?.expressions.some(
          (expr) =>
            expr.kind === 'member' &&
            expr.object.kind === 'dereference' &&
            expr.object.operand.kind === 'variable' &&
            expr.object.operand.variable.name === 'this',
        );
      // A class with a base may allocate its objects in managed memory.
      const isOnHost =
        enclosing.space === 'host' &&
        enclosing.memberOf?.bases.length === 0 &&
        !enclosing.memberOf.scope.own('operatornew');
      return (
        func.space === 'device' &&
        usesMembers &&
        isOnHost &&
        captures.some(({ variable, byReference }) => !variable && byReference) &&
        "uses a member, and so follows the host's this pointer"
      );
    },
  ),
];

const toPointer = defineRule('lang.lambda-device-to-pointer', function* ({ host }) {
  for (const lambda of extendedLambdasIn(host.program).filter((each) => !isTwoSided(each))) {
    const { parent } = lambda;
    const wanted =
      parent?.kind === 'declare'
        ? parent.variable.type
        : parent?.kind === 'call'
          ? parameterFor(parent, parent.args.indexOf(lambda))?.type
          : parent?.kind === 'assign' || parent?.kind === 'cast'
            ? parent.type
            : undefined;
    const pointer = wanted && decayed(wanted);
    if (pointer?.kind !== 'pointer' || pointer.to.kind !== 'function') continue;
    yield {
      at: lambda.function,
      message: 'host code converts a __device__ lambda to a function pointer',
      help: "pass the lambda itself, as a template's argument.",
      atMost: lambda.function.isGeneric ? 'warning' : undefined,
    };
  }
});

function templateArgumentRule(name: string, obscurity: Obscurity, help: string): Detector {
  return defineRule(`lang.template-arg-${name}`, function* ({ host }) {
    for (const launch of host.launches.filter(({ callee }) => callee?.instanceOf)) {
      const packed = launch.callee?.isVariadic ? launch.args.map(({ type }) => type) : [];
      const found = [...(launch.callee?.templateArguments ?? []), ...packed]
        .map(hiddenPartOf)
        .find((each) => each?.why === obscurity);
      if (!found) continue;
      const what = {
        lambda: 'a host lambda',
        unnamed: 'an unnamed type',
        local: `the local type '${typeName(found.type)}'`,
        private: `the non-public type '${typeName(found.type)}'`,
      };
      yield {
        at: launch,
        message: `the kernel template '${launch.name}' is instantiated with ${what[obscurity]}`,
        help,
        atMost: host.isGenerated(launch.body.function) ? undefined : 'warning',
      };
    }
  });
}

export const LAMBDAS: readonly Detector[] = [
  ...PLACEMENT,
  ...CAPTURES,
  toPointer,
  templateArgumentRule('host-local-type', 'local', AT_FILE_SCOPE),
  templateArgumentRule('private-type', 'private', 'make the type public.'),
  templateArgumentRule('unnamed-type', 'unnamed', 'name the type.'),
  templateArgumentRule('host-lambda', 'lambda', 'write __device__ after its capture list.'),
];
