import type { Unit } from '../../model/unit';
import type { SourceFile } from '../../syntax/source-file';
import type { Range, Token } from '../../syntax/tokens';
import { anchorOf, isSame, type Declaration, type Named } from './named';
import { namesIn, type Occurrence } from './program-names';

/** An open file, and the unit that it is read in: its own, or for a header that of a file that includes it. */
export interface Reading {
  unit: Unit;
  source: SourceFile;
}

/** One for each place, with all that the two passes and a macro's several uses mean by it. */
export function occurrencesIn({ programs }: Unit, isWanted: (token: Token) => boolean): Occurrence[] {
  const byPlace = new Map<string, Occurrence>();
  for (const occurrence of programs.flatMap((program) => namesIn(program).occurrences(isWanted))) {
    const place = anchorOf(occurrence);
    const merged = byPlace.get(place) ?? { ...occurrence, meanings: [] };
    byPlace.set(place, merged);
    for (const meaning of occurrence.meanings)
      if (!merged.meanings.some((each) => isSame(each, meaning))) merged.meanings.push(meaning);
  }
  return [...byPlace.values()].sort((one, other) => one.start - other.start);
}

/** A cursor at either end of a name is on it. */
export function occurrenceAt({ unit, source }: Reading, offset: number): Occurrence | undefined {
  return occurrencesIn(unit, ({ file, start, end }) => file === source && start <= offset && offset <= end)[0];
}

export function nameTokenAt({ sections }: SourceFile, offset: number): Token | undefined {
  const isAround = ({ start, end }: Omit<Range, 'file'>): boolean => start <= offset && offset <= end;
  return sections.find(isAround)?.tokens.find((token) => token.kind === 'name' && isAround(token));
}

export function declarationAt({ declarations }: Named, { file, start }: Range): Declaration | undefined {
  return declarations.find(({ name }) => name.start === start && name.file.path === file.path);
}

export const isDeclaration = (occurrence: Occurrence): boolean =>
  occurrence.meanings.some((meaning) => declarationAt(meaning, occurrence));
