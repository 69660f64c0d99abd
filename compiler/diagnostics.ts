import { BUNDLED_ROOT } from './requests';

/** A point as Clang gives it: its own path, and a column in bytes. */
export interface ClangPlace {
  file: string;
  line: number;
  column: number;
}

export interface ClangRange {
  line: number;
  column: number;
  endLine: number;
  endColumn: number;
}

export interface ClangMessage {
  text: string;
  /** Absent for a message about the command line. */
  place?: ClangPlace;
  ranges: ClangRange[];
  /** The #include lines that lead to the place, outermost first. */
  includedFrom: ClangPlace[];
}

export interface ClangDiagnostic extends ClangMessage {
  severity: 'error' | 'warning';
  notes: ClangMessage[];
}

export function isUsers(place: ClangPlace | undefined): place is ClangPlace {
  return place !== undefined && !place.file.startsWith(BUNDLED_ROOT) && !place.file.startsWith('<');
}

const INCLUDED_FROM = /^In file included from (.+):(\d+):$/;
const MESSAGE = /^(?:(.+?):(\d+):(\d+):((?:\{[\d:-]+\})*):? )?(fatal error|error|warning|note): (.*)$/;
const RANGE = /\{(\d+):(\d+)-(\d+):(\d+)\}/g;
const FLAG = / \[(?:-Werror,)?-W[^\]]+\]$/;

/** Reads what Clang wrote to its standard error. */
export function parseDiagnostics(output: string): ClangDiagnostic[] {
  const diagnostics: ClangDiagnostic[] = [];
  // Clang prints the chain of includes only when it differs from the last one.
  const chains = new Map<string, ClangPlace[]>();
  let chain: ClangPlace[] = [];
  for (const row of output.split('\n')) {
    const include = INCLUDED_FROM.exec(row);
    if (include) chain.push({ file: include[1], line: Number(include[2]), column: 1 });
    const match = MESSAGE.exec(row);
    if (!match) continue;

    const [, file, line, column, ranges = '', level, text] = match;
    if (chain.length > 0) chains.set(file, chain);
    chain = [];
    const message: ClangMessage = {
      text: text.replace(FLAG, ''),
      place: file === undefined ? undefined : { file, line: Number(line), column: Number(column) },
      ranges: [...ranges.matchAll(RANGE)].map((range) => {
        const [line, column, endLine, endColumn] = range.slice(1).map(Number);
        return { line, column, endLine, endColumn };
      }),
      includedFrom: chains.get(file) ?? [],
    };
    if (level === 'note') {
      diagnostics.at(-1)?.notes.push(message);
    } else {
      const severity = level === 'warning' ? 'warning' : 'error';
      diagnostics.push({ ...message, severity, notes: [] });
    }
  }
  for (let index = 1; index < diagnostics.length; index++) inheritCause(diagnostics[index], diagnostics[index - 1]);
  return diagnostics;
}

/** Clang says where a template was instantiated only with the first of the errors inside it. */
function inheritCause({ place, notes }: ClangDiagnostic, previous: ClangDiagnostic): void {
  if (isUsers(place) || isUsers(previous.place) || notes.some((note) => isUsers(note.place))) return;
  notes.push(...previous.notes.filter((note) => isUsers(note.place)));
}
