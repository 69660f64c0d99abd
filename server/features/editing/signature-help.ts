import { classOf } from '../../model/types';
import type { SourceFile } from '../../syntax/source-file';
import { openerOf, type Token } from '../../syntax/tokens';
import { isCallable, type Named, type Signature } from '../names/named';
import { occurrenceAt } from '../names/occurrences';
import type { Project } from '../project';
import { cursorAt, openBrackets } from './drafts';
import { documentationOf } from './hover';

/** What stands between `<<<` and `>>>`: its short name, its declaration and its meaning. */
export const LAUNCH_PARAMETERS = [
  ['grid', 'dim3 grid', 'The number of blocks, along up to three axes.'],
  ['block', 'dim3 block', 'The number of threads in each block: at most 1,024, and best a multiple of 32.'],
  ['shared', 'size_t sharedBytes = 0', 'The size of the `extern __shared__` array, for each block.'],
  ['stream', 'cudaStream_t stream = 0', 'The stream to queue the launch in.'],
] as const;

export interface SignatureHelp {
  signatures: (Signature & { documentation: string })[];
  /** Indexes. */
  signature: number;
  parameter: number;
}

/** The name before a call's bracket, past a launch's configuration and template arguments. */
function calleeOf(before: Token[]): Token | undefined {
  let index = before.length - 1;
  const isLaunch = before[index]?.text === '>' && before[index - 1]?.text === '>>';
  if (isLaunch) index = before.findLastIndex(({ text }, at) => text === '<<' && before[at + 1]?.text === '<') - 1;
  if (/^>>?$/.test(before[index]?.text)) index = openerOf(before, index) - 1;
  return before[index]?.kind === 'name' ? before[index] : undefined;
}

function callablesAt(project: Project, source: SourceFile, offset: number, callee: Token): Named[] {
  const cursor = cursorAt(project, source, offset, callee.start);
  // A macro's name is gone from the tokens.
  const reading = cursor?.reading ?? project.draft(source.path, source.text, offset);
  const [macro] = occurrenceAt(reading, callee.start)?.meanings.filter(({ kind }) => kind === 'macro') ?? [];
  if (macro?.signatures[0].parameters.length) return [macro];
  const entity = cursor?.names.resolver.entityAt(cursor.index);
  if (!cursor || !entity) return [];
  const { namer } = cursor.names;
  const owner = entity.kind === 'variable' || entity.kind === 'type' ? classOf(entity.type) : undefined;
  if (!owner) return namer.ofEntity(entity).filter(isCallable);
  const isCalled = entity.kind === 'variable' && entity.syntax.start !== cursor.index;
  return owner.methods
    .filter(({ role, name }) => (isCalled ? name === 'operator()' : role === 'constructor'))
    .map((method) => namer.ofFunction(method));
}

export function signatureHelpAt(project: Project, source: SourceFile, offset: number): SignatureHelp | undefined {
  for (const { text, before, commas } of openBrackets(source, offset)) {
    const callee = text === '[' ? undefined : calleeOf(before);
    if (!callee) continue;
    if (text === '<<<') {
      const parameters = LAUNCH_PARAMETERS.map(([, declaration]) => declaration);
      const label = `${callee.text}<<<${parameters.join(', ')}>>>`;
      return {
        signatures: [{ label, parameters, documentation: LAUNCH_PARAMETERS[commas]?.[2] ?? '' }],
        signature: 0,
        parameter: commas,
      };
    }
    const { arch } = project.configurationOf(source.path).configuration.build;
    const signatures = callablesAt(project, source, offset, callee).flatMap((named) =>
      named.signatures.map((signature) => ({ ...signature, documentation: documentationOf(named, arch) })),
    );
    if (signatures.length === 0) continue;
    const signature = Math.max(
      signatures.findIndex(({ parameters }) => parameters.length > commas),
      0,
    );
    const { parameters } = signatures[signature];
    const isVariadic = parameters.at(-1)?.includes('...');
    return { signatures, signature, parameter: isVariadic ? Math.min(commas, parameters.length - 1) : commas };
  }
  return undefined;
}
