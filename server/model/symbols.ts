import type { Annotation } from '../syntax/annotations';
import type { Syntax } from '../syntax/syntax';
import type { Body, Expr, Lambda } from './code';
import type { Scope } from './scope';
import type { Type } from './types';

/** `unknown` where a macro from a missing header may hold the specifiers. */
export type ExecutionSpace = 'host' | 'device' | 'both' | 'kernel' | 'unknown';

export type MemorySpace = 'device' | 'constant' | 'shared' | 'managed';

export type Access = 'public' | 'protected' | 'private';

/** What is written around a declaration's type. */
export interface Specifiers {
  /** `static`, `extern`, `constexpr`, `virtual` and the like. */
  keywords: ReadonlySet<string>;
  annotations: readonly Annotation[];
  /** Whether something stands there that the model cannot read. */
  isUnsure: boolean;
}

export interface Variable {
  kind: 'variable';
  name: string;
  /** Its name where it was last declared, or else its declaration. */
  syntax: Syntax;
  type: Type;
  storage: 'automatic' | 'parameter' | 'field' | 'static';
  space: MemorySpace | undefined;
  specifiers: Specifiers;
  /** The function whose local or parameter it is. */
  owner: Func | undefined;
  memberOf: Class | undefined;
  /** For a parameter, its default argument. */
  initializerSyntax: Syntax | undefined;
  initializer: Expr | undefined;
  /** False while every declaration was `extern` or inside a class. */
  isDefined: boolean;
  isPack?: boolean;
  isBitField?: boolean;
  /** Whether it is a variable template, whose value the model does not follow. */
  isTemplate?: boolean;
}

export interface TemplateParameter {
  name: string | undefined;
  isType: boolean;
  isPack: boolean;
  defaultSyntax: Syntax | undefined;
  /** What stands for it while its argument is not known. */
  placeholder: Type;
}

/** One declaration of a function, with all that is needed to read it again under other template arguments. */
export interface FunctionDeclaration {
  syntax: Syntax;
  declarator: Syntax;
  name: Syntax;
  specifiers: Specifiers;
  /** As this declaration states it. */
  space: ExecutionSpace;
  /** The scope around its template parameters. */
  scope: Scope;
  templateParameters: readonly TemplateParameter[] | undefined;
  /** The arguments of `__launch_bounds__`. */
  launchBounds: readonly Expr[] | undefined;
  isFriend: boolean;
}

export interface Func {
  kind: 'function';
  name: string;
  qualifiedName: string;
  /** Tells overloads apart, and is the same in every file. */
  signature: string;
  role: 'function' | 'constructor' | 'destructor' | 'conversion' | 'lambda' | 'initializer';
  syntax: Syntax;
  declarations: FunctionDeclaration[];
  space: ExecutionSpace;
  returns: Type;
  hasDeducedReturn: boolean;
  parameters: Variable[];
  /** With a C ellipsis or a parameter pack. */
  isVariadic: boolean;
  memberOf: Class | undefined;
  access: Access;
  isStatic: boolean;
  isConst: boolean;
  isVirtual: boolean;
  isConstexpr: boolean;
  /** `= default` or `= delete` at its first declaration. */
  special: 'default' | 'delete' | undefined;
  /** Whether the model itself declares it, as part of the toolkit. */
  isLibrary: boolean;
  /** Whether template parameters in it have no known arguments. */
  isGeneric: boolean;
  /** Whether it comes from a template, and so exists only where it is used. */
  isInstance: boolean;
  template: { instances: Map<string, Func>; specializations: Func[] } | undefined;
  instanceOf: Func | undefined;
  templateArguments: readonly Type[];
  /** For a lambda, the function around it and the expression. */
  enclosing: Func | undefined;
  lambda: Lambda | undefined;
  /** Bound on first use. Nothing where there is no definition, or while it is being bound. */
  body: () => Body | undefined;
}

export interface Class {
  kind: 'class';
  /** Empty for an unnamed class. */
  name: string;
  qualifiedName: string;
  syntax: Syntax;
  isUnion: boolean;
  scope: Scope;
  /** Whether its definition has been read, with no syntax error among the members. */
  isComplete: boolean;
  bases: { type: Type; isVirtual: boolean }[];
  fields: Variable[];
  methods: Func[];
  /** Whether attributes decide its layout. */
  hasLayoutAttributes: boolean;
  /** The class or function that it is declared in. */
  memberOf: Class | undefined;
  localTo: Func | undefined;
  access: Access;
  template: ClassTemplate | undefined;
  templateArguments: readonly Type[];
  isGeneric: boolean;
  /** For a closure type. */
  lambda: Lambda | undefined;
}

/** A piece of syntax under a `template <...>` line. */
export interface Templated {
  syntax: Syntax;
  scope: Scope;
  parameters: readonly TemplateParameter[];
}

export interface ClassTemplate {
  kind: 'class-template';
  name: string;
  qualifiedName: string;
  syntax: Syntax;
  primary: Templated;
  specializations: (Templated & { pattern: readonly Type[] })[];
  /** Members that are defined outside the class. Each instance gets them all. */
  memberDefinitions: Templated[];
  instances: Map<string, Class>;
}

export interface Enumeration {
  name: string;
  qualifiedName: string;
  scope: Scope;
  underlying: Type;
  isScoped: boolean;
  localTo: Func | undefined;
  access: Access;
}

/** What a name can stand for. */
export type Entity =
  | Variable
  | ClassTemplate
  | { kind: 'functions'; overloads: Func[] }
  | { kind: 'type'; type: Type }
  | { kind: 'alias-template'; alias: Templated }
  | { kind: 'constant'; type: Type; value: bigint | undefined }
  | { kind: 'namespace'; scope: Scope }
  /** Named by a using-declaration, and defined in a header that the model does not read. */
  | { kind: 'foreign'; name: string };

export function hasAnnotation({ annotations }: Specifiers, name: string): boolean {
  return annotations.some((annotation) => annotation.name === name);
}

/** Whether all of its code is compiled for the device alone. */
export function isDeviceOnly({ space }: Func): boolean {
  return space === 'device' || space === 'kernel';
}

export function isDynamicShared(variable: Variable): boolean {
  return variable.space === 'shared' && variable.specifiers.keywords.has('extern');
}
