import { once } from 'node:events';
import type { Socket } from 'node:net';
import { openPrivatePipe } from './private-pipe';
import { Session } from './session';

/** Serves a session to each connection, all with one warm compiler, from `listening` until `ended` settles. */
export async function serveSessions(listening: (address: string) => void, ended: Promise<unknown>): Promise<void> {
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
    listening(pipe.address);
    await ended;
  } finally {
    for (const socket of sockets) socket.destroy();
    pipe.close();
  }
}
