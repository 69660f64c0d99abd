// Installs the dependencies unless the locked versions are there, so that each npm script works in a fresh clone.
import fs from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { npm } from './npm.mjs';

const root = path.resolve(path.dirname(fileURLToPath(import.meta.url)), '..');

function readJson(...parts) {
  const file = path.join(root, ...parts);
  return fs.existsSync(file) ? JSON.parse(fs.readFileSync(file, 'utf8')) : undefined;
}

const locked = readJson('package-lock.json').packages;
const installed = Object.keys(readJson('package.json').devDependencies).every(
  (name) => readJson('node_modules', name, 'package.json')?.version === locked[`node_modules/${name}`]?.version,
);

// Nothing that we use needs its install script, and tree-sitter-cuda's may ask for a C compiler.
if (!installed) npm(['ci', '--include=dev', '--ignore-scripts', '--no-audit', '--no-fund'], { cwd: root });
