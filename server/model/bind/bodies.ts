import type { Syntax } from '../../syntax/syntax';
import { expressionsOf, type Body, type Capture, type Expr, type Lambda, type Statement } from '../code';
import { Scope } from '../scope';
import { hasAnnotation, type Func, type Variable } from '../symbols';
import { classType, decayed, pointerTo, qualified, UNKNOWN, VOID, type Type } from '../types';
import { newClass } from './classes';
import { emit, newBody, newFunction, newVariable, noteRegion, type Context } from './context';
import { bindExpression, selfOf } from './expressions';
import { asType } from './names';
import { bindParameters } from './parameters';
import { executionSpaceOf } from './specifiers';
import { bindStatement } from './statements';
import { argumentScope, readTemplateParameters } from './template-parameters';
import { AUTO, returnTypeOf } from './type-syntax';
import { bindInitializer, deduceAuto, hasAuto } from './variables';

/** `: count(0)` is an assignment to the field, and `: Base(1)` a call of a constructor. */
function bindMemberInitializer(context: Context, syntax: Syntax): Statement[] {
  const [name, list] = [syntax.children[0], syntax.children.at(-1)];
  const field = context.body.function.memberOf?.fields.find((each) => each.name === name.text);
  const base = context.scope.lookUp(name.text);
  const type = field?.type ?? (base?.kind === 'type' ? base.type : asType(context, name)) ?? UNKNOWN;
  const value = bindInitializer(context, type, syntax, list);
  const object = field && value && selfOf(context, name);
  if (!object) return value ? [{ kind: 'expression', expression: value }] : [];
  const target = emit(context, name, type, { kind: 'member', object, name: field.name, field }, [object]);
  const fields = { kind: 'assign', operator: '', target, value, isPostfix: false } as const;
  const expression = emit(context, syntax, type, type.kind === 'reference' ? { kind: 'opaque' } : fields, [
    value,
    target,
  ]);
  return [{ kind: 'expression', expression }];
}

function fill(context: Context, body: Body, syntax: Syntax): Body {
  const func = body.function;
  const scope = new Scope('block', context.scope);
  scope.function = func;
  noteRegion(context, syntax, scope);
  for (const parameter of func.parameters) {
    parameter.owner = func;
    scope.declare(parameter.name, parameter);
  }
  const inside: Context = { ...context, scope, body, access: 'public' };
  const initializers = syntax.child('field_initializer_list')?.children.filter((child) => !child.hasError) ?? [];
  const statements = initializers.flatMap((each) => bindMemberInitializer(inside, each));
  const block = syntax.field('body') ?? syntax.child('try_statement');
  if (block) statements.push(bindStatement(inside, block));
  body.root = { kind: 'block', statements };
  body.isDamaged ||= syntax.hasError;
  if (hasAuto(func.returns)) {
    const value = expressionsOf(body, 'return').find((each) => each.value)?.value;
    func.returns = value ? deduceAuto(func.returns, value.type) : VOID;
  }
  return body;
}

export function bindBody(context: Context, func: Func, syntax: Syntax): Body {
  const { memberOf, isStatic, isConst } = func;
  const type = memberOf && !isStatic ? pointerTo(qualified(classType(memberOf), { isConst })) : undefined;
  const self = type && newVariable('this', func.syntax, { type, storage: 'parameter', owner: func });
  return fill(context, newBody(func, self), syntax);
}

/** The written captures. An init-capture is declared in `scope`, and its value is an operand of the lambda. */
function bindCaptures(
  context: Context,
  list: Syntax | undefined,
  scope: Scope,
): { captures: Capture[]; values: Expr[] } {
  const captures: Capture[] = [];
  const values: Expr[] = [];
  for (const syntax of list?.children ?? []) {
    const byReference = syntax.before === '&' || syntax.firstToken.text === '&';
    const [left, right] = [syntax.field('left'), syntax.field('right')];
    if (left && right) {
      const value = bindExpression(context, right);
      const type: Type = byReference ? { kind: 'reference', to: value.type, isRvalue: false } : decayed(value.type);
      const variable = newVariable(left.text, left, { type, initializer: value, initializerSyntax: right });
      scope.declare(variable.name, variable);
      captures.push({ variable, byReference, isInit: true, syntax });
      values.push(value);
    } else if (syntax.type === 'this') {
      captures.push({ variable: undefined, byReference: syntax.before !== '*', isInit: false, syntax });
    } else {
      const variable = context.scope.lookUp(syntax.firstToken.text);
      if (variable?.kind === 'variable') captures.push({ variable, byReference, isInit: false, syntax });
    }
  }
  return { captures, values };
}

function addImplicitCaptures({ captures, defaultCapture, function: func }: Lambda, body: Body): void {
  const add = (used: Variable | undefined, syntax: Syntax): void => {
    const variable = used === body.self ? undefined : used;
    const isOuterLocal = !variable || (variable.storage !== 'static' && variable.owner && variable.owner !== func);
    if (!isOuterLocal || captures.some((capture) => capture.variable === variable)) return;
    captures.push({ variable, byReference: !variable || defaultCapture === '&', isInit: false, syntax });
  };
  for (const expr of body.expressions) {
    if (expr.kind === 'variable') add(expr.variable, expr.syntax);
    if (expr.kind === 'lambda') for (const inner of expr.captures) if (!inner.isInit) add(inner.variable, inner.syntax);
  }
}

export function bindLambda(context: Context, syntax: Syntax): Expr {
  const [list, declarator, block] = [syntax.field('captures'), syntax.field('declarator'), syntax.field('body')];
  const templateParameters = readTemplateParameters(context.scope, syntax.field('template_parameters'));
  const scope = new Scope(
    'block',
    templateParameters.length > 0 ? argumentScope(context.scope, templateParameters) : context.scope,
  );
  const inside = { ...context, scope };
  const { captures, values } = bindCaptures(context, list, scope);
  const { parameters, isVariadic } = bindParameters(inside, declarator);
  const hasAutoParameters = parameters.some(({ type }) => hasAuto(type));

  const parameterList = declarator?.field('parameters');
  const annotations = [
    ...syntax.annotations(syntax.start, syntax.start),
    ...syntax.annotations(list?.end ?? syntax.start, (parameterList ?? block ?? syntax).start),
    ...(parameterList && block ? syntax.annotations(parameterList.end, block.start) : []),
  ];
  const specifiers = {
    keywords: new Set<string>(),
    annotations,
    isUnsure: syntax.children.some((child) => child.type === 'ERROR'),
  };
  const isAnnotated = hasAnnotation(specifiers, 'device') || hasAnnotation(specifiers, 'host');
  const enclosing = context.body.function;
  const inherited = enclosing.space === 'kernel' ? 'device' : enclosing.space;
  const closure = newClass(context, syntax, '');
  const func = newFunction('operator()', list ?? syntax, scope, {
    role: 'lambda',
    signature: closure.qualifiedName,
    space: isAnnotated || specifiers.isUnsure ? executionSpaceOf(specifiers) : inherited,
    returns: declarator ? returnTypeOf(inside, AUTO, declarator) : AUTO,
    parameters,
    isVariadic,
    isGeneric: scope.isGeneric || hasAutoParameters,
    enclosing,
  });
  closure.scope.declare(func.name, { kind: 'functions', overloads: [func] });

  const sign = list?.child('lambda_default_capture')?.text;
  const defaultCapture = sign === '=' || sign === '&' ? sign : undefined;
  const fields = { kind: 'lambda', function: func, defaultCapture, captures, isAnnotated, hasAutoParameters } as const;
  const body = fill(inside, newBody(func, context.body.self), syntax);
  const lambda: Lambda = emit(context, syntax, classType(closure), fields, values);
  closure.lambda = func.lambda = lambda;
  func.body = () => body;
  addImplicitCaptures(lambda, body);
  return lambda;
}
