import path from 'node:path';
import type { Attempt, PassResult } from '../attempt';
import type { ClangDiagnostic, ClangPlace } from '../diagnostics';
import { pointAt, type SourcePoint } from '../nvcc/source-points';
import { directivesOf, type Directive } from '../project/directives';
import { lineOf, openConditions, type Absence, type OpenCondition } from './absences';
import { declarationsAt, indexBy, outlineOf, wordsOf, type Declaration } from './outline';

/** A declaration of the user's, with the classes around it, outermost first. */
export interface Site extends SourcePoint {
  declaration: Declaration;
  classes: Declaration[];
}

export const isInBody = ({ declaration: { body }, offset }: Site): boolean => body !== undefined && offset >= body;

/** The user's files as one attempt read them, and the headers that it did without. */
export class Reading {
  readonly directives: Directive[];
  /** In the order of reading. */
  readonly absences: Absence[];
  readonly conditions: OpenCondition[];
  readonly files: string[];
  private readonly outlines = new Map<string, Declaration[]>();
  private macrosByWord: Map<string, Directive[]> | undefined;
  private allSites: Site[] | undefined;

  constructor(
    readonly attempt: Attempt,
    readonly results: readonly PassResult[],
  ) {
    const { request, files, marked } = attempt;
    this.directives = directivesOf(request.file, request.options, files, marked);
    const told = new Set(results.flatMap(({ diagnostics }) => diagnostics.map((each) => this.absenceMarkedBy(each))));
    this.absences = this.directives.filter((each): each is Absence => told.has(each as Absence));
    this.conditions = openConditions(this.directives, this.absences, request.options);
    this.files = attempt.userFilesIn(results);
  }

  /** The absence that a diagnostic tells of, if it comes from one of our marks. */
  absenceMarkedBy({ place, severity, text }: ClangDiagnostic): Absence | undefined {
    if (severity !== 'warning' || !place) return undefined;
    const file = path.posix.normalize(place.file);
    return this.directives.find(
      (each): each is Absence =>
        !!each.missing && text.startsWith(each.missing, 1) && each.file === file && lineOf(each) === place.line,
    );
  }

  /** Every declaration, the members of classes included. */
  sites(): Site[] {
    return (this.allSites ??= this.files.flatMap((file) => {
      const text = this.attempt.files.text(file) ?? '';
      const within = (outline: Declaration[], classes: Declaration[]): Site[] =>
        outline.flatMap((declaration) => [
          { file, text, offset: declaration.start, declaration, classes },
          ...within(declaration.members, [...classes, declaration]),
        ]);
      return within(this.outlineOf({ file, text, offset: 0 }), []);
    }));
  }

  siteOf(place: ClangPlace | undefined): Site | undefined {
    const point = pointAt(place, this.attempt.files);
    return point && this.siteAt(point);
  }

  siteAt(point: SourcePoint): Site | undefined {
    const classes = declarationsAt(this.outlineOf(point), point.offset);
    const declaration = classes.pop();
    return declaration && { ...point, declaration, classes };
  }

  /** The declarations that an open condition is in, holds or includes. */
  sitesUnder({ start, end, opens }: OpenCondition): Site[] {
    return this.sites().flatMap((site) => {
      const { declaration, file } = site;
      if (opens.includes(file)) return [site];
      if (file !== start.file || declaration.end <= start.offset || declaration.start >= end) return [];
      const isInMember = declaration.members.some((member) => member.start < start.offset && end < member.end);
      return isInMember ? [] : [{ ...site, offset: Math.max(start.offset, declaration.start) }];
    });
  }

  /** The macros whose text uses one of these words, directly or not, and the words themselves. */
  withMacrosUsing(words: readonly string[]): string[] {
    const all = new Set(words);
    this.macrosByWord ??= indexBy(
      this.directives.filter(({ keyword }) => keyword === 'define'),
      ({ rest }) => wordsOf(rest).slice(1),
    );
    for (const word of all) for (const { rest } of this.macrosByWord.get(word) ?? []) all.add(wordsOf(rest)[0]);
    return [...all];
  }

  private outlineOf({ file, text }: SourcePoint): Declaration[] {
    const outline = this.outlines.get(file) ?? outlineOf(text);
    this.outlines.set(file, outline);
    return outline;
  }
}
