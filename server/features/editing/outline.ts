import type { Unit } from '../../model/unit';
import { anchorOf, type Declaration, type Named } from '../names/named';
import type { Reading } from '../names/occurrences';
import { namesIn } from '../names/program-names';
import type { Project } from '../project';

const MOST_WORKSPACE_SYMBOLS = 200;

export interface Entry {
  named: Named;
  declaration: Declaration;
  children: Entry[];
}

function entriesIn({ programs }: Unit): Entry[] {
  const entries = programs
    .map(namesIn)
    .flatMap(({ namer, macros }) => [...namer.globals, ...[...macros.values()].flat().map(({ named }) => named)])
    .flatMap((named) => named.declarations.map((declaration) => ({ named, declaration, children: [] })));
  return [
    ...new Map(entries.map((entry) => [`${entry.named.name} ${anchorOf(entry.declaration.name)}`, entry])).values(),
  ];
}

/** What the file declares outside functions, nested as it is written. */
export function outlineOf({ unit, source }: Reading): Entry[] {
  const entries = entriesIn(unit).filter(({ declaration }) => declaration.name.file === source);
  const extentOf = ({ declaration }: Entry): Declaration['extent'] => declaration.extent;
  const top: Entry[] = [];
  const around: Entry[] = [];
  for (const entry of entries.sort(
    (a, b) => extentOf(a).start - extentOf(b).start || extentOf(b).end - extentOf(a).end,
  )) {
    while (around.length > 0 && extentOf(around[around.length - 1]).end < extentOf(entry).end) around.pop();
    (around.at(-1)?.children ?? top).push(entry);
    if (/^(namespace|class|enum)$/.test(entry.named.kind)) around.push(entry);
  }
  return top;
}

/** Those whose name has the query's letters in order. A query may be qualified, as in `grid::cell`. */
export async function workspaceSymbols(project: Project, query: string, signal: AbortSignal): Promise<Entry[]> {
  const parts = query.split('::').map((part) => part.replace(/\W/g, ''));
  const letters = [...(parts.pop() ?? '')];
  // Each gap excludes the letter that ends it, so that a long name cannot make the search backtrack.
  const name = new RegExp(letters.map((letter, at) => (at > 0 ? `[^\\W${letter}]*${letter}` : letter)).join(''), 'i');
  const isMatch = ({ named }: Entry): boolean =>
    name.test(named.name) && parts.every((part) => named.qualifiedName.toLowerCase().includes(part.toLowerCase()));
  const found = new Map<string, Entry>();
  for await (const unit of project.unitsWhere(
    (text, file) => project.settingsOf(file).has('symbols') && name.test(text),
    signal,
  )) {
    for (const entry of entriesIn(unit).filter(isMatch)) found.set(anchorOf(entry.declaration.name), entry);
    if (found.size >= MOST_WORKSPACE_SYMBOLS) break;
  }
  return [...found.values()];
}
