import { spawnSync } from 'node:child_process';

/** Runs the npm that started this script. Going through Node spares a shell, which `npm.cmd` would need on Windows. */
export function npm(args, options = {}) {
  const cli = process.env.npm_execpath;
  if (!cli) throw new Error('start this script through npm: see "scripts" in package.json');
  const { status } = spawnSync(process.execPath, [cli, ...args], { stdio: 'inherit', ...options });
  if (status !== 0) throw new Error(`"npm ${args.join(' ')}" failed`);
}
