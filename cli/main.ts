#!/usr/bin/env node
import { explainError, InputError } from '../common/errors';

interface Command {
  usage: string;
  summary: string;
  /** Loaded on demand, so that each command starts only its own layers. Resolves to the exit status. */
  load(): Promise<(args: string[]) => Promise<number>>;
}

const COMMANDS: Record<string, Command> = {
  lint: { usage: 'lint PATH...', summary: 'Check files and folders', load: async () => (await import('./lint')).lint },
  run: {
    usage: 'run FILE... [-- ARGS]',
    summary: 'Compile, link and simulate a program',
    load: async () => (await import('./run')).run,
  },
  profile: {
    usage: 'profile FILE... [-- ARGS]',
    summary: 'Run a program and count what slows its kernels',
    load: async () => (await import('./profile')).profile,
  },
  rules: {
    usage: 'rules [ID]',
    summary: 'List the rules, or explain one',
    load: async () => (await import('./rules')).rules,
  },
  targets: {
    usage: 'targets [FILE]',
    summary: 'Say which GPUs a build will run on',
    load: async () => (await import('./targets')).targets,
  },
  lsp: { usage: 'lsp', summary: 'The language server, on stdio', load: async () => (await import('./lsp')).lsp },
  dap: { usage: 'dap', summary: 'The debug adapter, on stdio', load: async () => (await import('./dap')).dap },
};

function usage(): string {
  const rows = Object.values(COMMANDS).map((command) => `  warpscope ${command.usage.padEnd(26)} ${command.summary}`);
  return `Usage:\n${rows.join('\n')}\n\nA command lists its options with --help.\n`;
}

async function main([name, ...args]: string[]): Promise<number> {
  if (name === '--help' || name === '-h' || name === 'help') {
    process.stdout.write(usage());
    return 0;
  }
  if (!Object.hasOwn(COMMANDS, name)) {
    throw new InputError(`${name === undefined ? 'no command given' : `unknown command '${name}'`}\n${usage()}`);
  }
  const command = await COMMANDS[name].load();
  return command(args);
}

main(process.argv.slice(2)).then(
  (status) => (process.exitCode = status),
  (error: unknown) => {
    process.stderr.write(`warpscope: ${explainError(error)}\n`);
    process.exitCode = 2;
  },
);
