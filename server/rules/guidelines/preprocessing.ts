import path from 'node:path';
import type { Program } from '../../model/program';
import { sameType } from '../../model/types';
import { firstCudaToken } from '../../model/unit';
import type { Side } from '../../syntax/predefined';
import type { Region } from '../../syntax/preprocessor';
import type { Range, Token } from '../../syntax/tokens';
import { defineRule, type Violation } from '../rule';

const overlap = (one: Range, other: Range): boolean =>
  one.file === other.file && one.start < other.end && other.start < one.end;

function guarded(at: Range, what: string, { archGuard }: Region): Violation {
  return {
    at,
    message: `${what} is declared under a condition on __CUDA_ARCH__, so the compiler's passes may not agree on it`,
    help: 'declare it in every pass, and put the condition inside the body.',
    related: archGuard && [{ at: archGuard, message: 'the condition' }],
  };
}

function* guardedInPass({ source, declarations }: Program, other: Program, side: Side): Iterable<Violation> {
  const regions = source.regions.filter(({ archGuard }) => archGuard);
  const regionOf = (range: Range): Region | undefined =>
    regions.find((region) => region.active && overlap(region, range));
  for (const { space, name, declarations: own, isInstance } of regions.length > 0 ? declarations.functions : []) {
    for (const declaration of space === 'kernel' && !isInstance ? own : []) {
      const region = regionOf(declaration.name.range) ?? regionOf(declaration.syntax.firstToken);
      if (region) yield guarded(declaration.name.range, `the kernel '${name}'`, region);
    }
  }
  for (const { variable, name, scope } of regions.length > 0 ? declarations.variables : []) {
    const twin = other.declarations.variables.find(
      (each) => each.variable.name === variable.name && each.scope.qualifiedName === scope.qualifiedName,
    );
    const differs = twin !== undefined && !sameType(twin.variable.type, variable.type);
    // Its type may be all that the condition chooses.
    const region = regionOf(name.range) ?? (differs ? regionOf(name.stream.tokens[name.start - 1]) : undefined);
    const isHostVariableAtFault = !variable.type.isConst && (differs || (!twin && side === 'device'));
    if (region && (variable.space || isHostVariableAtFault)) yield guarded(name.range, `'${variable.name}'`, region);
  }
}

/** In text that no pass compiles for this target, the qualifiers are all there is to go by. */
function declaredIn(tokens: readonly Token[]): { name: Token; isKernel: boolean }[] {
  let depth = 0;
  return tokens.flatMap(({ text }, index) => {
    if (text === '{' && tokens[index - 1]?.text !== 'namespace' && tokens[index - 2]?.text !== 'namespace') depth++;
    if (text === '}') depth = Math.max(depth - 1, 0);
    if (depth > 0 || !/^__(global|device|constant|managed)__$/.test(text) || tokens[index - 1]?.text === ']') return [];
    let end = index + 1;
    for (
      let skipped = 0;
      end < tokens.length &&
      (skipped > 0 || !/^[(;=[{,]$/.test(tokens[end].text) || /^__\w+__$/.test(tokens[end - 1].text));
      end++
    ) {
      skipped += Number(tokens[end].text === '(') - Number(tokens[end].text === ')');
    }
    const [name, isFunction] = [tokens[end - 1], tokens[end]?.text === '('];
    const isOperator = tokens.slice(index, end).some((token) => token.text === 'operator' || token.text === '<');
    return name.kind === 'name' && end < tokens.length && isFunction === (text === '__global__') && !isOperator
      ? [{ name, isKernel: isFunction }]
      : [];
  });
}

export const guardedDeclarations = defineRule(
  'preprocessing.guarded-declarations',
  function* ({ programs: [host, device] }) {
    if (!device) return;
    yield* guardedInPass(host, device, 'host');
    yield* guardedInPass(device, host, 'device');
    const regions = [...host.source.regions, ...device.source.regions].filter(({ archGuard }) => archGuard);
    const compiled = new Set(regions.filter(({ active }) => active).map(({ tokens }) => tokens));
    for (const region of regions.filter(({ tokens }) => !compiled.has(tokens))) {
      for (const { name, isKernel } of declaredIn(region.tokens))
        yield guarded(name, `${isKernel ? 'the kernel ' : ''}'${name.text}'`, region);
    }
  },
);

const COMPILER_MACRO =
  /^__(CUDACC|NVCC|CUDA_ARCH(_LIST|_SPECIFIC|_FAMILY_SPECIFIC)?|CUDACC_(VER(_[A-Z]+)?|RDC|RTC|EWP|DEBUG|RELAXED_CONSTEXPR|EXTENDED_LAMBDA)|NVCC_DIAG_PRAGMA_SUPPORT)__$/;
const QUALIFIER = /^__(host|device|global|shared|constant|managed|forceinline|launch_bounds|grid_constant)__$/;

export const reservedMacros = defineRule('preprocessing.reserved-macros', function* ({ programs, language }) {
  for (const { directive, name, isFallback } of programs.flatMap(({ source }) => source.macroChanges)) {
    if (!COMPILER_MACRO.test(name.text) && !(QUALIFIER.test(name.text) && language === 'cuda' && !isFallback)) continue;
    yield {
      at: name,
      message: `#${directive} changes ${name.text}, which belongs to the CUDA compiler`,
      help: 'define a macro with a name of your own.',
    };
  }
});

export const fileExtensions = defineRule('file.extensions', function* ({ files, device, file: main }) {
  for (const file of files.filter((each) => !/\.cuh?$/.test(each.path))) {
    const token = firstCudaToken(device.program.source.tokens.filter((each) => each.file === file));
    if (!token) continue;
    const wanted = file === main && !/\.h/.test(path.extname(file.path)) ? '.cu' : '.cuh';
    yield {
      at: token,
      message: `${path.basename(file.path)} holds CUDA code under another language's extension`,
      help: `name it ${path.parse(file.path).name}${wanted}.`,
    };
  }
});
