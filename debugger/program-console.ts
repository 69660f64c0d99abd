// Where the program's standard streams go: the client's Debug Console, or a terminal that the client opens.
import type { DebugProtocol } from '@vscode/debugprotocol';
import { once } from 'node:events';
import type net from 'node:net';
import readline from 'node:readline';
import { setTimeout as delay } from 'node:timers/promises';
import { InputError } from '../common/errors';
import { distPath } from '../common/installation';
import type { Emit, Stream } from './channel';
import { openPrivatePipe } from './private-pipe';

export interface ProgramConsole {
  write(stream: Stream, bytes: Uint8Array): Promise<void>;
  /** Sends what has been gathered, so that it comes ahead of another event. */
  flush(): void;
  /** The program is blocked in a read. */
  needsInput(): void;
  /** Takes a line of the Debug Console as input, if the program is waiting for one from there. */
  acceptLine(line: string): boolean;
  close(): void;
}

/** Hands bytes to the program; none mean the end of its input. */
type Feed = (bytes: Uint8Array) => void;

const END_OF_INPUT = '^D';
/** A client draws every event, and a program that prints without end must not bury its Stop button. */
const BATCH_MS = 25;
const TERMINAL_TIMEOUT_MS = 60_000;

export function debugConsole(emit: Emit, feed: Feed): ProgramConsole {
  const decoders = { stdout: new TextDecoder(), stderr: new TextDecoder() };
  const gathered: { category: Stream; output: string }[] = [];
  let nextBatch: Promise<void> | undefined;
  let waiting = false;
  let explained = false;

  function flush(): void {
    nextBatch = undefined;
    for (const body of gathered.splice(0)) emit('output', body);
  }

  return {
    write(category, bytes) {
      const output = decoders[category].decode(bytes, { stream: true });
      const last = gathered.at(-1);
      if (last?.category === category) last.output += output;
      else gathered.push({ category, output });
      return (nextBatch ??= delay(BATCH_MS).then(flush));
    },
    flush,
    needsInput() {
      waiting = true;
      const output = `The program is waiting for input. Type a line in this console, or ${END_OF_INPUT} to end the input.\n`;
      if (!explained) emit('output', { category: 'console', output });
      explained = true;
    },
    acceptLine(line) {
      if (!waiting) return false;
      waiting = false;
      feed(new TextEncoder().encode(line === END_OF_INPUT ? '' : `${line}\n`));
      return true;
    },
    close: flush,
  };
}

/** What a client's terminal runs to reach the program. */
export function relayTo(address: string): Pick<DebugProtocol.RunInTerminalRequestArguments, 'args' | 'env'> {
  return { args: [process.execPath, distPath('terminal-relay.js'), address], env: { ELECTRON_RUN_AS_NODE: '1' } };
}

type OpenTerminal = (address: string) => Promise<void> | void;

/** Has the client open a terminal, and waits for it to connect. */
async function connectTerminal(open: OpenTerminal, signal: AbortSignal): Promise<net.Socket> {
  const { server, address, close } = openPrivatePipe();
  const timeout = AbortSignal.timeout(TERMINAL_TIMEOUT_MS);
  try {
    const connection = once(server, 'connection', { signal: AbortSignal.any([signal, timeout]) });
    const [[socket]] = await Promise.all([connection, open(address)]);
    return socket as net.Socket;
  } catch (error) {
    throw timeout.aborted ? new InputError('the terminal did not start the program; try "internalConsole"') : error;
  } finally {
    close();
  }
}

export async function terminalConsole(
  open: OpenTerminal,
  { feed, interrupted, signal }: { feed: Feed; interrupted(): void; signal: AbortSignal },
): Promise<ProgramConsole> {
  const socket = await connectTerminal(open, signal);
  readline
    .createInterface({ input: socket })
    .on('line', (line) => feed(Buffer.from(line, 'base64')))
    .on('error', interrupted)
    .on('close', interrupted);
  return {
    write: (_stream, bytes) => new Promise((resolve) => socket.write(bytes, () => resolve())),
    flush: () => undefined,
    needsInput: () => undefined,
    acceptLine: () => false,
    close: () => socket.end(),
  };
}
