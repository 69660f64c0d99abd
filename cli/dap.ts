import { once } from 'node:events';
import { InputError } from '../common/errors';
import { Session } from '../debugger/session';
import { parseArguments } from './build-flags';

export async function dap(args: string[]): Promise<number> {
  const summary = 'Speak the Debug Adapter Protocol on standard input and output.';
  const parsed = parseArguments(args, { usage: 'dap', summary, options: {} });
  if (!parsed) return 0;
  if (parsed.operands.length > 0) throw new InputError('dap takes no files; the launch request names the program');
  new Session().start(process.stdin, process.stdout);
  await once(process.stdin, 'end');
  return 0;
}
