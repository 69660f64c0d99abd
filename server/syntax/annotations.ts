import { OPERATOR_WORDS } from './integers';
import { closerOf, type Token } from './tokens';

/** A CUDA qualifier or an attribute. They may stand almost anywhere, so they are kept from the grammar. */
export interface Annotation {
  /** Without the underscores around it: `device`, `launch_bounds`, `destructor`. */
  name: string;
  token: Token;
  /** The tokens between its parentheses. */
  arguments: Token[];
}

/** Tokens for the grammar, and the annotations that stood before each. */
export interface Stream {
  tokens: Token[];
  annotations: ReadonlyMap<number, Annotation[]>;
}

const words = (text: string): Set<string> => new Set(text.trim().split(/\s+/));

const QUALIFIERS = words(`
  __host__ __device__ __global__ __shared__ __constant__ __managed__ __grid_constant__ __forceinline__ __noinline__
  __inline_hint__ __restrict__ __restrict __nv_pure__ __forceinline _Noreturn _Complex __complex__`);

const QUALIFIERS_WITH_ARGUMENTS = words(`
  __launch_bounds__ __maxnreg__ __cluster_dims__ __block_size__ __align__ __builtin_align__ alignas _Alignas __declspec`);

const SYNONYMS = new Map([
  ...OPERATOR_WORDS,
  ...Object.entries({
    __inline__: 'inline',
    __inline: 'inline',
    __const: 'const',
    __volatile__: 'volatile',
    __volatile: 'volatile',
    __signed__: 'signed',
    __asm__: 'asm',
    __asm: 'asm',
    __typeof__: 'decltype',
    __typeof: 'decltype',
    __thread: 'thread_local',
    _Thread_local: 'thread_local',
  }),
]);

function annotation(token: Token, args: Token[] = []): Annotation {
  return { name: token.text.replace(/^_+|_+$/g, ''), token, arguments: args };
}

/** The items of `__attribute__((a, b(1)))` or `[[gnu::a, b(1)]]`. */
function attributeList(tokens: Token[]): Annotation[] {
  const found: Annotation[] = [];
  for (let index = 0; index < tokens.length; index++) {
    const [token, next] = [tokens[index], tokens[index + 1]];
    if (token.kind !== 'name' || next?.text === '::') continue;
    const close = next?.text === '(' ? closerOf(tokens, index + 1) : index;
    found.push(annotation(token, tokens.slice(index + 2, close)));
    index = close;
  }
  return found;
}

/** The annotations that begin at `index`, and the index of their last token. */
function annotationsAt(source: readonly Token[], index: number): [Annotation[], last: number] | undefined {
  const token = source[index];
  const next = source[index + 1]?.text;
  if (QUALIFIERS.has(token.text)) return [[annotation(token)], index];
  const isList = (token.text === '__attribute__' && next === '(') || (token.text === '[' && next === '[');
  if (!isList && !(next === '(' && QUALIFIERS_WITH_ARGUMENTS.has(token.text))) return undefined;
  const close = closerOf(source, token.text === '[' ? index : index + 1);
  if (close === source.length) return undefined;
  const inside = source.slice(index + 2, close);
  return [isList ? attributeList(inside) : [annotation(token, inside)], close];
}

/** The name of the annotation that stands for a macro from a missing header. */
export const UNKNOWN_MACRO = 'unknown macro';

export const MACRO_LIKE = /^_*[A-Z][A-Z\d_]+$/;

const BEGINS_DECLARATION = words(`
  void bool char short int long signed unsigned float double auto typename static inline constexpr explicit friend
  virtual extern template __global__`);

/** A name in capitals right before a keyword that begins a declaration or a loop can be nothing but a macro. */
function unknownMacroAt(source: readonly Token[], index: number): [Annotation[], last: number] | undefined {
  const token = source[index];
  if (!MACRO_LIKE.test(token.text)) return undefined;
  const last = source[index + 1]?.text === '(' ? closerOf(source, index + 1) : index;
  const next = source[last + 1]?.text;
  const isMacro = BEGINS_DECLARATION.has(next) || (last === index && /^(for|while|~)$/.test(next));
  return isMacro ? [[{ name: UNKNOWN_MACRO, token, arguments: [] }], last] : undefined;
}

export function separateAnnotations(source: readonly Token[], mayLackMacros = false): Stream {
  const tokens: Token[] = [];
  const annotations = new Map<number, Annotation[]>();
  for (let index = 0; index < source.length; index++) {
    const token = source[index];
    const isName = token.kind === 'name';
    const known = isName || token.text === '[' ? annotationsAt(source, index) : undefined;
    const found = known ?? (mayLackMacros && isName ? unknownMacroAt(source, index) : undefined);
    if (found) {
      annotations.set(tokens.length, [...(annotations.get(tokens.length) ?? []), ...found[0]]);
      index = found[1];
    } else {
      const synonym = isName && SYNONYMS.get(token.text);
      tokens.push(synonym ? { ...token, text: synonym } : token);
    }
  }
  return { tokens, annotations };
}
