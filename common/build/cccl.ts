// Finds the user's copy of CCCL, which is Thrust, CUB and libcu++. Warpscope ships none.
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { InputError } from '../errors';
import { realPathOf } from '../paths';
import { toolkitVersionName } from './targets';

/** What a search depends on. */
export interface Computer {
  env: NodeJS.ProcessEnv;
  home: string;
  platform: string;
  /** Where a POSIX system's `/usr` and `/opt` are. */
  root: string;
}

const thisComputer = (): Computer => ({ env: process.env, home: os.homedir(), platform: process.platform, root: '/' });

/** A header of each library. */
export const CCCL_MARKS = ['thrust/version.h', 'cub/cub.cuh', 'cuda/std/type_traits'];

/** libcu++'s headers have no extension, unlike those in a project's own folder named `cuda`. */
export function ccclLibraryOf(header: string): string | undefined {
  if (header.startsWith('thrust/')) return 'Thrust';
  if (header.startsWith('cub/')) return 'CUB';
  return /^(cuda\/[^.]*|nv\/target)$/.test(header) ? 'libcu++' : undefined;
}

/** The folder itself, or its `cccl` as in CUDA 13, where that holds any of the three libraries. */
export function ccclIn(folder: string): string | undefined {
  return [path.join(folder, 'cccl'), folder].find((each) =>
    CCCL_MARKS.some((mark) => fs.existsSync(path.join(each, mark))),
  );
}

/** The paths that exist, where a part may end in `*`. The highest version comes first. */
function expand(base: string, pattern: string): string[] {
  return pattern.split('/').reduce(
    (folders, part) =>
      folders.flatMap((folder) => {
        if (!part.endsWith('*')) return fs.existsSync(path.join(folder, part)) ? path.join(folder, part) : [];
        try {
          return fs
            .readdirSync(folder)
            .filter((name) => name.startsWith(part.slice(0, -1)))
            .sort((one, other) => other.localeCompare(one, 'en', { numeric: true }))
            .map((name) => path.join(folder, name));
        } catch {
          return [];
        }
      }),
    [base],
  );
}

const IN_PACKAGES = ['nvidia/cu*/include', 'cuda/cccl/headers/include'];
const PACKAGES = ['lib/python*/site-packages', 'lib/python*/dist-packages', 'Lib/site-packages'];

/** Where toolkits, conda and pip put the headers under a prefix. */
const IN_PREFIX = [
  ...['.', 'include', 'targets/*/include', 'Library/include', 'Library/include/targets/*'],
  ...IN_PACKAGES,
  ...PACKAGES.flatMap((packages) => IN_PACKAGES.map((inner) => `${packages}/${inner}`)),
];

/** The folders to search for headers. The repository of CCCL has one for each library. */
function ccclUnder(prefix: string): string[] | undefined {
  if (!fs.existsSync(prefix)) return undefined;
  const checkout = ['thrust', 'cub', 'libcudacxx/include'].flatMap((part) => ccclIn(path.join(prefix, part)) ?? []);
  if (checkout.length === CCCL_MARKS.length) return checkout;
  for (const pattern of IN_PREFIX) {
    const found = expand(prefix, pattern).map(ccclIn).find(Boolean);
    if (found) return [found];
  }
  return undefined;
}

/** The value of the setting. `none` hides every copy. */
export function parseCccl(text: string, folder: string): string[] {
  const found = text === 'none' ? [] : ccclUnder(path.resolve(folder, text));
  if (!found) throw new InputError(`${path.resolve(folder, text)} holds none of Thrust, CUB and libcu++`);
  return found;
}

const ownFolder = ({ home }: Computer): string => path.join(home, '.warpscope', 'cccl');

/** pip has the package only for Linux and Windows, but its headers suit any system. */
export function installCommand(computer = thisComputer()): string {
  const python = computer.platform === 'win32' ? 'py' : 'python3';
  const foreign = computer.platform === 'darwin' ? ' --platform manylinux2014_x86_64 --only-binary :all:' : '';
  return `${python} -m pip install --target "${ownFolder(computer)}"${foreign} "nvidia-cuda-cccl==13.0.*"`;
}

/** The nearest to the user's intent first: the chosen toolkit, the environments, any toolkit, and then the system. */
function* prefixesFor(sourceFile: string, toolkit: number | undefined, computer: Computer): Generator<string> {
  const { env, home, root } = computer;
  const named = (...names: string[]): string[] => names.flatMap((name) => env[name] || []);
  if (toolkit) {
    const version = toolkitVersionName(toolkit);
    yield* [...named(`CUDA_PATH_V${version.replace('.', '_')}`), path.join(root, 'usr/local', `cuda-${version}`)];
  }
  yield* named('CUDA_HOME', 'CUDA_PATH', 'CUDA_ROOT', 'VIRTUAL_ENV', 'CONDA_PREFIX');
  for (let folder = sourceFile; folder !== path.dirname(folder); folder = path.dirname(folder))
    yield* ['.venv', 'venv', '.conda'].map((name) => path.join(path.dirname(folder), name));
  const programs = (name: string): string[] =>
    (env.PATH ?? '')
      .split(path.delimiter)
      .filter((folder) => path.isAbsolute(folder))
      .flatMap((folder) => [name, `${name}.exe`].map((each) => path.join(folder, each)))
      .filter((file) => fs.existsSync(file));
  yield* programs('nvcc').map((file) => path.resolve(realPathOf(file), '../..'));
  yield* ['usr/local/cuda', 'usr/local/cuda-*', 'opt/cuda'].flatMap((pattern) => expand(root, pattern));
  yield* [ownFolder(computer), path.join(home, '.local')];
  yield* [...programs('python3'), ...programs('python')]
    .map((file) => path.resolve(file, file.endsWith('.exe') ? '..' : '../..'))
    .filter((prefix) => prefix !== path.join(root, 'usr'));
  yield* ['usr/local', 'usr'].map((prefix) => path.join(root, prefix));
}

/** The folders of the first copy that is installed, or none. */
export function findCccl(sourceFile: string, toolkit?: number, computer = thisComputer()): string[] {
  for (const prefix of prefixesFor(sourceFile, toolkit, computer)) {
    const found = ccclUnder(prefix);
    if (found) return found;
  }
  return [];
}
