import { randomUUID } from 'node:crypto';
import fs from 'node:fs';
import net from 'node:net';
import os from 'node:os';
import path from 'node:path';

export interface PrivatePipe {
  server: net.Server;
  address: string;
  /** Takes no more connections. Those that exist stay. */
  close(): void;
}

/** Listens on a socket in a folder that only this user can enter, or on Windows on a pipe with a random name. */
export function openPrivatePipe(): PrivatePipe {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'warpscope-'));
  const address = process.platform === 'win32' ? `\\\\.\\pipe\\warpscope-${randomUUID()}` : path.join(folder, 'io');
  const server = net.createServer().listen(address);
  return {
    server,
    address,
    close() {
      server.close();
      fs.rmSync(folder, { recursive: true, force: true });
    },
  };
}
