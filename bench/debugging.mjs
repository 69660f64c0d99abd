import { DebugClient } from '@vscode/debugadapter-testsupport';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import net from 'node:net';
import readline from 'node:readline';
import { WARPSCOPE } from './processes.mjs';

/** Gives `work` an adapter as the editor starts it. */
export async function withAdapter({ env, oneCore }, work) {
  const [command, ...args] = [...(oneCore ? ['taskset', '-c', '0'] : []), ...WARPSCOPE, 'dap', '--shared'];
  const child = spawn(command, args, { env: { ...process.env, ...env } });
  try {
    const [address] = await once(readline.createInterface({ input: child.stdout }), 'line');
    const prepare = (launch) => child.stdin.write(`${JSON.stringify(launch)}\n`);
    return await work({ address, pid: child.pid, prepare });
  } finally {
    child.stdin.end();
  }
}

/** Runs to the line that is marked `// breakpoint`, or without debugging to the end, and then calls `inspect`. */
export async function debugSession({ address }, launch, { condition, inspect } = {}) {
  const socket = net.connect(address);
  const client = new DebugClient('', '', 'warpscope');
  client.connect(socket, socket);
  const lines = fs.readFileSync(launch.program, 'utf8').split('\n');
  const line = lines.findIndex((text) => text.endsWith('// breakpoint')) + 1;
  const outcome = Promise.race([once(client, 'stopped'), once(client, 'exited')]);
  try {
    await client.initializeRequest();
    await client.setBreakpointsRequest({ source: { path: launch.program }, breakpoints: [{ line, condition }] });
    await client.configurationDoneRequest();
    await client.launchRequest(launch);
    const [{ body }] = await outcome;
    if (launch.noDebug ? body.exitCode !== 0 : body.reason !== 'breakpoint') throw new Error('the program went wrong');
    return await inspect?.(client);
  } finally {
    socket.destroy();
  }
}
