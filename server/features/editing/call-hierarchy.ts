import { isCallable, isDefined, isSame, type Named } from '../names/named';
import { isDeclaration, occurrenceAt, occurrencesIn, type Reading } from '../names/occurrences';
import type { Occurrence } from '../names/program-names';
import type { Project } from '../project';
import { usesOf } from './navigation';

/** A caller or a callee, with the calls and launches between it and the function that was asked about. */
export interface Calls {
  other: Named;
  sites: Occurrence[];
}

const isUsersFunction = (named: Named): boolean => isCallable(named) && named.declarations.length > 0;

function grouped(sites: Occurrence[], othersOf: (site: Occurrence) => Named[]): Calls[] {
  const groups: Calls[] = [];
  for (const site of sites.filter((each) => !isDeclaration(each))) {
    for (const other of othersOf(site).filter(isUsersFunction)) {
      const group = groups.find((each) => isSame(each.other, other));
      if (group) group.sites.push(site);
      else groups.push({ other, sites: [site] });
    }
  }
  return groups;
}

export function functionsAt(reading: Reading, offset: number): Named[] {
  return occurrenceAt(reading, offset)?.meanings.filter(isUsersFunction) ?? [];
}

export async function callersOf(
  project: Project,
  reading: Reading,
  func: Named,
  signal: AbortSignal,
): Promise<Calls[]> {
  const { occurrences } = await usesOf(project, reading, func, signal);
  return grouped(occurrences, ({ within }) => (within ? [within] : []));
}

export async function calleesOf(
  project: Project,
  reading: Reading,
  func: Named,
  signal: AbortSignal,
): Promise<Calls[]> {
  const defined = isDefined(func) ? func : (await usesOf(project, reading, func, signal)).aliases.find(isDefined);
  const extent = defined?.declarations.find(({ isDefinition }) => isDefinition)?.extent;
  if (!extent) return [];
  const { unit, source } = project.read(extent.file.path);
  const inside = occurrencesIn(
    unit,
    ({ file, start }) => file === source && extent.start <= start && start < extent.end,
  );
  return grouped(inside, ({ meanings }) => meanings);
}
