import { isLaunch, parameterFor, type Expr } from '../../model/code';
import type { Reading } from '../names/occurrences';
import { LAUNCH_PARAMETERS } from './signature-help';

export interface Hint {
  offset: number;
  label: string;
}

/** Names the parts of each launch's configuration, and the kernel's parameters, unless the argument says as much. */
export function launchHints({ unit, source }: Reading): Hint[] {
  const hints = new Map<number, Hint>();
  const launches = unit.programs.flatMap(({ bodies }) => bodies.flatMap(({ calls }) => calls.filter(isLaunch)));
  for (const launch of launches) {
    const bracket = launch.syntax.child('kernel_call_syntax');
    // Where a macro's body holds the launch, its arguments are not where they seem to be.
    if (!bracket || bracket.firstToken.file !== source || !source.text.startsWith('<<', bracket.firstToken.start))
      continue;
    const add = (written: Expr['syntax'], name: string | undefined): void => {
      const offset = written.firstToken.start;
      if (name && written.text.toLowerCase() !== name.toLowerCase()) hints.set(offset, { offset, label: `${name}:` });
    };
    bracket.children.forEach((each, index) => add(each, LAUNCH_PARAMETERS[index]?.[0]));
    launch.syntax.field('arguments')?.children.forEach((each, index) => add(each, parameterFor(launch, index)?.name));
  }
  return [...hints.values()].sort((one, other) => one.offset - other.offset);
}
