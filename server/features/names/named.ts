import type { ExecutionSpace, MemorySpace } from '../../model/symbols';
import type { Range } from '../../syntax/tokens';

export type NameKind =
  | 'namespace'
  | 'class'
  | 'enum'
  | 'type'
  | 'type-parameter'
  | 'constant'
  | 'function'
  | 'method'
  | 'constructor'
  | 'variable'
  | 'parameter'
  | 'field'
  | 'macro'
  | 'keyword';

/** A declaration as it is shown. Each parameter is a part of the label. */
export interface Signature {
  label: string;
  parameters: string[];
}

/** What is shown of a name, whether the user's code or the toolkit declares it. */
export interface Summary {
  kind: NameKind;
  name: string;
  qualifiedName: string;
  space?: ExecutionSpace | MemorySpace;
  signatures: Signature[];
}

export interface Declaration {
  name: Range;
  extent: Range;
  isDefinition: boolean;
}

/** Something that a name stands for. */
export interface Named extends Summary {
  /** Those in the user's code. The toolkit's names have none. */
  declarations: Declaration[];
  /** Two passes or two files mean the same thing where they have one of these in common. */
  anchors: string[];
  /** What ties a mere declaration to a definition that only the linker brings together with it. */
  linkName?: string;
  /** Whether only one function or template can name it. */
  isLocal: boolean;
}

export const anchorOf = ({ file, start }: Range): string => `${start} ${file.path}`;

export const isDefined = ({ declarations }: Named): boolean => declarations.some(({ isDefinition }) => isDefinition);

export const isCallable = ({ kind }: Summary): boolean =>
  kind === 'function' || kind === 'method' || kind === 'constructor';

export function isSame(one: Named, other: Named): boolean {
  return one.anchors.some((anchor) => other.anchors.includes(anchor));
}

/** Two definitions of one name belong to different programs, of which a workspace may hold many. */
export function mayLink(one: Named, other: Named): boolean {
  return one.linkName !== undefined && one.linkName === other.linkName && !(isDefined(one) && isDefined(other));
}

export function undeclared(summary: Summary): Named {
  return { ...summary, declarations: [], anchors: [summary.qualifiedName], isLocal: false };
}

export const labelled = (label: string): Signature[] => [{ label, parameters: [] }];
