import { once } from 'node:events';
import type { Socket } from 'node:net';
import readline from 'node:readline';
import { messageOf } from '../common/errors';
import { cancelPreparation, prepare } from './preparation';
import { openPrivatePipe } from './private-pipe';
import { Session } from './session';

async function answer(line: string): Promise<string> {
  try {
    return (await prepare(JSON.parse(line))) ? 'ready' : 'not ready: the program does not compile';
  } catch (error) {
    const isAborted = error instanceof Error && error.name === 'AbortError';
    return `not ready: ${isAborted ? 'another program came first' : messageOf(error).split('\n')[0]}`;
  }
}

/**
 * Serves a session to each connection, all with one warm compiler, until the input ends. The first line that is said is
 * the pipe's name. Each line of input is a launch configuration to compile ahead, and gets a line in answer.
 */
export async function serveSessions(input: NodeJS.ReadableStream, say: (line: string) => void): Promise<void> {
  const pipe = openPrivatePipe();
  const sockets = new Set<Socket>();
  pipe.server.on('connection', (socket) => {
    sockets.add(socket.on('close', () => sockets.delete(socket)));
    // A session ends its program when its socket closes.
    const session = new Session();
    session.setRunAsServer(true);
    session.start(socket, socket);
  });
  try {
    await once(pipe.server, 'listening');
    say(pipe.address);
    for await (const line of readline.createInterface({ input })) void answer(line).then(say);
  } finally {
    cancelPreparation();
    for (const socket of sockets) socket.destroy();
    pipe.close();
  }
}
