import { once } from 'node:events';
import { InputError } from '../common/errors';
import { Session } from '../debugger/session';
import { serveSessions } from '../debugger/shared-adapter';
import { parseArguments } from './arguments';

export async function dap(args: string[]): Promise<number> {
  const summary = 'Speak the Debug Adapter Protocol on standard input and output.';
  const help = 'Serve any number of sessions on a pipe, whose name is printed, until standard input ends';
  const parsed = parseArguments(args, { usage: 'dap', summary, options: { shared: { help } } });
  if (!parsed) return 0;
  if (parsed.operands.length > 0) throw new InputError('dap takes no files; the launch request names the program');
  if (parsed.options.shared) {
    await serveSessions(process.stdin, (line) => process.stdout.write(`${line}\n`));
  } else {
    new Session().start(process.stdin, process.stdout);
    await once(process.stdin, 'end');
  }
  return 0;
}
