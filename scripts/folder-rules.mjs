// ESLint rules that keep the source's folders small, and the simulator's in order. docs/architecture.md gives the reasons.
import fs from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';

const SIMULATOR = path.resolve(path.dirname(fileURLToPath(import.meta.url)), '..', 'simulator');
const MOST_FILES = 20;

/**
 * The simulator's folders, lowest first. A folder may import only from lower floors, so those on one floor know nothing
 * of each other. A folder with folders inside has floors of its own, and its own files stand above them all.
 */
const FLOORS = {
  '': [
    ['layout', 'settings', 'ir'],
    ['lir', 'link'],
    ['lower', 'passes'],
    ['codegen'],
    ['translate'],
    ['machine'],
    ['access-log'],
    ['libraries', 'checks', 'profile', 'inspect', 'repeats', 'jobs', 'replay'],
    ['trial'],
    ['entry'],
  ],
  lower: [['instructions'], ['ptx']],
  entry: [['values']],
  machine: [['contract'], ['memory'], ['host', 'device'], ['async']],
  // `*` is any other folder, so a new check needs no entry here.
  checks: [['support'], ['*']],
  libraries: [['math'], ['c'], ['cxx', 'cuda']],
  'libraries/c': [['state'], ['text'], ['io', 'system'], ['threads']],
  'libraries/cuda': [
    ['definitions'],
    ['state'],
    ['memory'],
    ['execution', 'textures', 'blas', 'random'],
    ['graphs', 'driver', 'tensors'],
  ],
};

/** Of all that lies below them, the libraries see only these. */
const SEEN_BY_LIBRARIES = ['layout', 'settings', 'lir/natives', 'machine/contract'];

/** -1 for a folder that has no floor. */
function floorOf(parent, name) {
  const floors = FLOORS[parent] ?? [];
  if (name === undefined) return floors.length;
  const named = floors.findIndex((floor) => floor.includes(name));
  return named >= 0 ? named : floors.findIndex((floor) => floor.includes('*'));
}

/** Takes two files by their paths in simulator/, with slashes. Says what is wrong if the first imports the second. */
export function judgeImport(importer, imported) {
  const [from, to] = [importer, imported].map((file) => file.split('/').slice(0, -1));
  let depth = 0;
  while (depth < from.length && from[depth] === to[depth]) depth++;
  if (depth === from.length && depth === to.length) return undefined;
  const parent = from.slice(0, depth).join('/');
  const [own, other] = [from, to].map((folders) => floorOf(parent, folders[depth]));
  const [ownName, otherName] = [from, to].map((folders) => ['simulator', ...folders.slice(0, depth + 1), ''].join('/'));
  if (own < 0 || other < 0) return `${own < 0 ? ownName : otherName} has no floor in scripts/folder-rules.mjs.`;
  if (other >= own) return `${ownName} may not import from ${otherName}, which is not below it.`;
  if (depth === 0 && from[0] === 'libraries' && !SEEN_BY_LIBRARIES.some((seen) => imported.startsWith(seen)))
    return `The libraries may import only from ${SEEN_BY_LIBRARIES.join(', ')}.`;
  return undefined;
}

const inSimulator = (file) => path.relative(SIMULATOR, file).replaceAll(path.sep, '/');

const simulatorOrder = {
  create(context) {
    const check = ({ source }) => {
      if (!source?.value?.startsWith('.')) return;
      const target = path.resolve(path.dirname(context.filename), source.value);
      const imported = inSimulator(fs.existsSync(`${target}.ts`) ? target : path.join(target, 'index'));
      const message = imported.startsWith('..') ? undefined : judgeImport(inSimulator(context.filename), imported);
      if (message) context.report({ node: source, message });
    };
    return { 'ImportDeclaration, ImportExpression, TSImportType, ExportNamedDeclaration, ExportAllDeclaration': check };
  },
};

const folderSize = {
  create: (context) => ({
    Program(node) {
      const files = fs.readdirSync(path.dirname(context.filename)).filter((name) => name.endsWith('.ts'));
      if (files.length > MOST_FILES && files.at(-1) === path.basename(context.filename))
        context.report({ node, message: `This folder has more than ${MOST_FILES} files; group them by subject.` });
    },
  }),
};

export const folderRules = { rules: { 'simulator-order': simulatorOrder, size: folderSize } };
