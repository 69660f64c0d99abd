import { commonDepth } from '../../../common/paths';
import { SourceFile } from '../../syntax/source-file';
import type { Range } from '../../syntax/tokens';
import { anchorOf, isDefined, isSame, mayLink, type Named } from '../names/named';
import { declarationAt, occurrenceAt, occurrencesIn, type Reading } from '../names/occurrences';
import type { Occurrence } from '../names/program-names';
import type { Project } from '../project';

/** Every use of one thing. */
export interface Uses {
  occurrences: Occurrence[];
  /** The thing itself, as each of the files knows it. */
  aliases: Named[];
}

const distinct = <T extends Range>(ranges: T[]): T[] => [
  ...new Map(ranges.map((range) => [anchorOf(range), range])).values(),
];

/** A workspace may hold several programs that define the name. A declaration belongs to the nearest of them. */
function linkedWith(target: Named, candidates: Named[]): Named[] {
  const fileOf = ({ declarations }: Named): string =>
    (declarations.find(({ isDefinition }) => isDefinition) ?? declarations[0]).name.file.path;
  const linkable = candidates.filter(({ linkName }) => linkName !== undefined && linkName === target.linkName);
  const definitionFor = (named: Named): Named | undefined => {
    const definitions = linkable.filter(isDefined);
    const sharing = definitions.filter((each) => isSame(each, named));
    const nearness = (each: Named): number => commonDepth(fileOf(each), fileOf(named));
    return isDefined(named)
      ? named
      : (sharing.length > 0 ? sharing : definitions).sort((a, b) => nearness(b) - nearness(a))[0];
  };
  const own = definitionFor(target);
  return linkable.filter((each) => {
    const theirs = definitionFor(each);
    return mayLink(target, each) && (!own || !theirs || isSame(own, theirs));
  });
}

export async function usesOf(project: Project, { unit }: Reading, target: Named, signal: AbortSignal): Promise<Uses> {
  const spellsIt = ({ text }: { text: string }): boolean => text === target.name;
  const all = occurrencesIn(unit, spellsIt);
  if (!target.isLocal) {
    const word = new RegExp(`(?<![\\w$])${target.name.replace(/\W/g, '\\$&')}(?![\\w$])`);
    for await (const other of project.unitsWhere((text) => word.test(text), signal))
      all.push(...occurrencesIn(other, spellsIt));
  }
  const candidates = [...new Set(all.flatMap(({ meanings }) => meanings))];
  const linked = [target, ...linkedWith(target, candidates)];
  const aliases = candidates.filter((each) => linked.some((one) => isSame(one, each)));
  return {
    aliases,
    occurrences: distinct(all.filter(({ meanings }) => meanings.some((each) => aliases.includes(each)))),
  };
}

function includedAt({ unit, source }: Reading, offset: number): Range[] {
  const includes = unit.programs.flatMap((program) => program.source.includes);
  const { found } =
    includes.find(({ range }) => range.file === source && range.start <= offset && offset <= range.end) ?? {};
  return found instanceof SourceFile ? [{ file: found, start: 0, end: 0 }] : [];
}

/** From a definition itself, it leads to the other declarations. */
export async function definitionsAt(
  project: Project,
  reading: Reading,
  offset: number,
  signal: AbortSignal,
): Promise<Range[]> {
  const occurrence = occurrenceAt(reading, offset);
  if (!occurrence) return includedAt(reading, offset);
  const found: Range[] = [];
  for (const meaning of occurrence.meanings.filter(({ declarations }) => declarations.length > 0)) {
    const aliases = isDefined(meaning) ? [] : (await usesOf(project, reading, meaning, signal)).aliases;
    const declarations = [meaning, ...aliases].flatMap((each) => each.declarations);
    const wantsDefinition = !declarationAt(meaning, occurrence)?.isDefinition;
    const wanted = declarations.filter(({ isDefinition }) => isDefinition === wantsDefinition);
    found.push(...(wanted.length > 0 ? wanted : declarations).map(({ name }) => name));
  }
  return distinct(found);
}

export function highlightsAt(reading: Reading, offset: number): Occurrence[] {
  const [target] = occurrenceAt(reading, offset)?.meanings ?? [];
  if (!target) return [];
  return occurrencesIn(reading.unit, ({ file, text }) => file === reading.source && text === target.name).filter(
    ({ meanings }) => meanings.some((each) => isSame(each, target)),
  );
}
