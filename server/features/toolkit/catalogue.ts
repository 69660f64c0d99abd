import fs from 'node:fs';
import { distPath } from '../../../common/installation';
import { append } from '../../model/memo';
import { undeclared, type Named, type Summary } from '../names/named';

export const TOOLKIT_FILE = 'toolkit.json';

/** A name of the bundled headers. The build lists them, since reading the headers would delay the first answer. */
export interface ToolkitEntry extends Summary {
  /** The class that a variable has or a function returns. */
  type?: string;
  /** What its header is about. */
  topic?: string;
}

interface Catalogue {
  byName: Map<string, ToolkitEntry>;
  byContainer: Map<string, ToolkitEntry[]>;
}

let catalogue: Catalogue | undefined;

function load(): Catalogue {
  if (catalogue) return catalogue;
  const entries: ToolkitEntry[] = JSON.parse(fs.readFileSync(distPath(TOOLKIT_FILE), 'utf8'));
  const byContainer = new Map<string, ToolkitEntry[]>();
  for (const entry of entries)
    append(byContainer, entry.qualifiedName.slice(0, -entry.name.length).replace(/::$/, ''), entry);
  return (catalogue = { byName: new Map(entries.map((entry) => [entry.qualifiedName, entry])), byContainer });
}

export function toolkitEntry(qualifiedName: string): ToolkitEntry | undefined {
  const { byName } = load();
  // The model keeps no namespace for a group's class that a using-directive brought in.
  return (
    byName.get(qualifiedName) ??
    (/^(thread|grid|coalesced)_/.test(qualifiedName) ? byName.get(`cooperative_groups::${qualifiedName}`) : undefined)
  );
}

export function toolkitName(qualifiedName: string): Named | undefined {
  const entry = toolkitEntry(qualifiedName);
  return entry && undeclared(entry);
}

/** The class that `.` after the name, or after a call of it, leads into. */
export function toolkitTypeOf(qualifiedName: string): string | undefined {
  const entry = toolkitEntry(qualifiedName);
  return entry && (entry.type ?? entry.qualifiedName);
}

/** Of a class or a namespace. The global one has the empty name. */
export function toolkitMembers(container: string): readonly ToolkitEntry[] {
  return load().byContainer.get(toolkitEntry(container)?.qualifiedName ?? container) ?? [];
}
