import path from 'node:path';
import type { Place } from '../../common/findings';
import { fromClangPath } from '../../common/paths';
import { columnOfByte, readSource, splitLines } from '../../common/source';
import { BUNDLED_ROOT } from '../../compiler/requests';
import type { MetadataNode } from './metadata';
import type { IrFunction } from './module';

/** A point in the user's code. Bundled headers and the compiled library have none. */
export interface Location {
  readonly file: string;
  readonly line: number;
  /** In bytes, as Clang counts. */
  readonly byteColumn: number;
  readonly scope: MetadataNode;
}

const userFiles = new WeakMap<MetadataNode, string | undefined>();

/** The user's file that a scope, variable or type stands in. */
export function userFileOf(node: MetadataNode): string | undefined {
  const file = node.node('file');
  if (!file) return undefined;
  if (!userFiles.has(file)) {
    const full = path.posix.resolve('/', file.text('directory') ?? '', file.text('filename') ?? '');
    userFiles.set(file, full.startsWith(BUNDLED_ROOT) ? undefined : fromClangPath(full));
  }
  return userFiles.get(file);
}

/** The location of a DILocation, or of the declaration that a node describes. */
export function locationOf(node: MetadataNode | undefined): Location | undefined {
  const scope = node?.kind === 'DILocation' ? node.node('scope') : node;
  const file = scope && userFileOf(scope);
  if (!node || !file || node.number('line') === 0) return undefined;
  return { file, line: node.number('line'), byteColumn: node.number('column'), scope };
}

/** A kernel's host-side stub, and the function that passes an OpenMP region its variables. */
const COMPILERS_OWN = /__device_stub__|.\.omp_outlined(\.\d+)?"?$/;

/** Whether the user wrote it. Some functions carry the user's lines, but are the compiler's. */
export function isUserFunction(fn: IrFunction): boolean {
  const info = fn.debugInfo;
  return info !== undefined && userFileOf(info) !== undefined && !COMPILERS_OWN.test(fn.name);
}

/** The program's source lines, read when a location first needs them. */
export class SourceLines {
  private readonly files = new Map<string, string[]>();

  /** Empty where the file cannot be read, as after a `#line` directive. */
  linesOf(file: string): readonly string[] {
    let lines = this.files.get(file);
    if (!lines) {
      try {
        lines = splitLines(readSource(file));
      } catch {
        lines = [];
      }
      this.files.set(file, lines);
    }
    return lines;
  }

  line({ file, line }: Place | Location): string {
    return this.linesOf(file)[line - 1] ?? '';
  }

  placeOf(location: Location): Place {
    const text = this.line(location);
    const column = location.byteColumn > 0 ? columnOfByte(text, location.byteColumn) : text.search(/\S|$/) + 1;
    return { file: location.file, line: location.line, column };
  }

  /** The rest of the line from a location on. */
  textAt(location: Location): string {
    return this.line(location).slice(this.placeOf(location).column - 1);
  }
}
