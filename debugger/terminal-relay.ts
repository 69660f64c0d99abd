// Runs in the client's terminal, and joins it to the program in the adapter.
// Input travels as lines of base64, so that its end, an empty line, differs from the terminal being closed.
import net from 'node:net';

const socket = net.connect(process.argv[2]);
socket.pipe(process.stdout);
socket.on('error', (error) => process.stderr.write(`warpscope: lost the debug adapter: ${error.message}\n`));
socket.on('close', () => process.stdin.destroy());
process.stdin.on('data', (bytes: Buffer) => socket.write(`${bytes.toString('base64')}\n`));
process.stdin.on('end', () => socket.write('\n'));
