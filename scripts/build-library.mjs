// Compiles simulator/libraries/compiled/ into dist/library/, one module of LLVM IR for each folder.
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { require as requireTypeScript } from 'tsx/cjs/api';

/** Every program links the core. The others are loaded for a program that uses something of theirs. */
const MODULES = {
  core: { name: 'core.host.ll' },
  standard: { name: 'standard.lazy.host.ll' },
  torch: {
    name: 'torch.lazy.host.ll',
    inputs: ['torch', 'narrow', 'api'].map((name) => `compiler/include/warpscope/${name}`),
  },
};

/** What every module depends on, beside its folder and its own inputs. */
const INPUTS = [
  'node_modules/@yowasp/clang/package.json',
  'compiler/include/libc',
  'compiler/include/libcxx',
  'compiler/arguments.ts',
  'scripts/pack-compiler.mjs',
];

const CLANG_ARGUMENTS = ['-D_LIBCPP_BUILDING_LIBRARY', '-discard-value-names'];

function filesUnder(file) {
  if (!fs.statSync(file).isDirectory()) return [file];
  const names = fs.readdirSync(file).sort();
  return names.flatMap((name) => filesUnder(path.join(file, name)));
}

function versionOf(root, inputs) {
  const hash = createHash('sha1').update(JSON.stringify(CLANG_ARGUMENTS));
  for (const file of inputs.flatMap((input) => filesUnder(path.resolve(root, input))))
    hash.update(fs.readFileSync(file));
  return hash.digest('hex');
}

/** A folder's files make one translation unit, so that the templates that they share are compiled once. */
async function compileFolder(compiler, options, folder) {
  const file = path.join(folder, 'module.cpp');
  const text = filesUnder(folder).map((source) => `#include "${path.basename(source)}"\n`);
  const overlays = new Map([[file, text.join('')]]);
  const request = { file, overlays, options, output: 'ir', debugInfo: false, clangArguments: CLANG_ARGUMENTS };
  const { host, findings } = await compiler.compile(request);
  if (host) return host.replaceAll(file, path.basename(folder));
  throw new Error(findings.map(({ file, line, message }) => `${file}:${line}: ${message}`).join('\n'));
}

export async function buildLibrary(root) {
  const target = path.join(root, 'dist', 'library');
  fs.mkdirSync(target, { recursive: true });
  const stale = Object.entries(MODULES).flatMap(([stem, { name, inputs = [] }]) => {
    const folder = path.join(root, 'simulator', 'libraries', 'compiled', stem);
    const [stamp, version] = [path.join(target, `${stem}.version`), versionOf(root, [folder, ...INPUTS, ...inputs])];
    return fs.existsSync(stamp) && fs.readFileSync(stamp, 'utf8') === version ? [] : { folder, name, stamp, version };
  });
  if (stale.length === 0) return;

  const { Compiler } = requireTypeScript('../compiler/compiler.ts', import.meta.url);
  const { DEFAULT_BUILD_OPTIONS } = requireTypeScript('../common/build/build-options.ts', import.meta.url);
  const compiler = new Compiler();
  const options = { ...DEFAULT_BUILD_OPTIONS, standard: 'c++20' };
  await Promise.all(
    stale.map(async ({ folder, name, stamp, version }) => {
      fs.writeFileSync(path.join(target, name), await compileFolder(compiler, options, folder));
      fs.writeFileSync(stamp, version);
    }),
  );
}
