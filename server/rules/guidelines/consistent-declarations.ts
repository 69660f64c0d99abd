import { displayPath } from '../../../common/finding-text';
import { comparePlaces } from '../../../common/findings';
import type { Func, FunctionDeclaration } from '../../model/symbols';
import type { Unit } from '../../model/unit';
import { exportsOf, launchBoundsOf, type Export, type Workspace } from '../../model/workspace';
import { setSpace, SPECIFIERS } from '../fixes';
import { defineRule, nameOf, type Violation } from '../rule';

/** Something that all declarations of a function have to agree on. Nothing stands for "cannot tell". */
interface Property {
  ofDeclaration(declaration: FunctionDeclaration): string | undefined;
  ofExport(exported: Export): string | undefined;
  fix?(func: Func): Violation['fix'];
  help: string;
}

function* disagreements(unit: Unit, workspace: Workspace, property: Property): Iterable<Violation> {
  const { help } = property;
  for (const func of unit.programs.flatMap(({ declarations }) => declarations.functions)) {
    const [first, ...rest] = func.declarations.length > 1 ? func.declarations.filter(property.ofDeclaration) : [];
    for (const later of rest) {
      const [before, now] = [property.ofDeclaration(first), property.ofDeclaration(later)];
      if (before === now) continue;
      yield {
        at: later.name,
        message: `${nameOf(func)} is ${now} here, but was declared ${before}`,
        help,
        related: [{ at: first.name, message: 'the earlier declaration' }],
        fix: property.fix?.(func),
      };
    }
  }
  const differ = (one: Export, other: Export): boolean => {
    const values = [property.ofExport(one), property.ofExport(other)];
    return !values.includes(undefined) && values[0] !== values[1];
  };
  for (const [func, own] of exportsOf(unit)) {
    const other = workspace.conflictWith(own, differ);
    if (!other || comparePlaces(other.place, own.place) >= 0) continue;
    const message = `${nameOf(func)} is ${property.ofExport(own)} here, but ${property.ofExport(other)} in ${displayPath(other.place.file)}`;
    yield { at: func, message, help, related: [{ at: other.place, message: 'the other declaration' }] };
  }
}

const SPACE: Property = {
  ofDeclaration: ({ space }) => SPECIFIERS[space] || undefined,
  ofExport: ({ space }) => SPECIFIERS[space] || undefined,
  help: 'give every declaration the same specifiers.',
  // nvcc already treats the function as having the specifiers of all its declarations, so stating them changes nothing.
  fix({ space, name, declarations }) {
    const edits = declarations.filter((each) => each.space !== space).map((each) => setSpace(each, space));
    const isSafe =
      space !== 'unknown' &&
      (space !== 'kernel' || declarations.every((each) => each.space === 'kernel' || each.space === 'host'));
    return isSafe && edits.every((each) => each !== undefined)
      ? { title: `Declare '${name}' ${SPECIFIERS[space]} everywhere`, edits: edits.flat() }
      : undefined;
  },
};

const bounded = (values: string | undefined): string | undefined => values && `__launch_bounds__(${values})`;

const LAUNCH_BOUNDS: Property = {
  ofDeclaration: (declaration) => bounded(launchBoundsOf(declaration)),
  ofExport: ({ launchBounds }) => bounded(launchBounds),
  help: 'the compiler keeps only one of them; declare the kernel once, in a header.',
};

export const specifiersConsistency = defineRule('specifiers.consistency', (unit, workspace) =>
  disagreements(unit, workspace, SPACE),
);

export const launchBounds = defineRule('kernel.launch_bounds', (unit, workspace) =>
  disagreements(unit, workspace, LAUNCH_BOUNDS),
);
