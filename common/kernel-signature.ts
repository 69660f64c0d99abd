/** The language server's request for a document's kernels. It takes `{ uri }`, and answers with their signatures. */
export const KERNELS_REQUEST = 'warpscope/kernels';

export interface KernelSignature {
  /** With its namespaces. */
  name: string;
  /** Of its name, from 0. */
  line: number;
  templateParameters: { name: string; isType: boolean; hasDefault: boolean }[];
  /** A type is given with its aliases resolved. */
  parameters: { name: string; type: string; isPointer: boolean }[];
}
