// Puts Clang and the headers that it reads into dist/clang/. compiler/clang/bundled-headers.ts reads the result.
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { require as requireTypeScript } from 'tsx/cjs/api';
import { aliasFiles } from './header-aliases.mjs';
import { withImportedMemory } from './imported-memory.mjs';

/** The package's headers that a CUDA program on an x86-64 host can reach. */
const WANTED = [
  /^include\/c\+\+\/v1\/(?!__cxx03\/)/,
  /^include\/wasm32-wasip1\//,
  /^include\/(__float_|__stdarg_|__stddef_|std[a-z]+\.h|(float|inttypes|iso646|limits|tgmath|unwind)\.h)/,
];

/** Changes to them that no overlay can make. libstdc++ counts time in `long`, which printf and templates tell apart. */
const PATCHES = [['include/c++/v1/__chrono/duration.h', 'typedef duration<long long', 'typedef duration<long']];

function patched(name, bytes) {
  const own = PATCHES.filter(([file]) => file === name);
  return own.reduce(
    (text, [, from, to]) => Buffer.from(`// Changed for Warpscope.\n${text}`.replaceAll(from, to)),
    bytes,
  );
}

const TAR_BLOCK = 512;

function* tarFiles(tar) {
  const field = (start, length) => tar.toString('latin1', start, start + length).replace(/\0.*/s, '');
  for (let header = 0; tar[header];) {
    const size = parseInt(field(header + 124, 12), 8);
    const start = header + TAR_BLOCK;
    if (field(header + 156, 1) === '0') yield [field(header, 100), tar.subarray(start, start + size)];
    header = start + Math.ceil(size / TAR_BLOCK) * TAR_BLOCK;
  }
}

function* folderFiles(folder, prefix) {
  for (const name of fs.readdirSync(folder).sort()) {
    const file = path.join(folder, name);
    if (fs.statSync(file).isDirectory()) yield* folderFiles(file, `${prefix}/${name}`);
    else yield [`${prefix}/${name}`, fs.readFileSync(file)];
  }
}

function digest(bytes) {
  return createHash('sha1').update(bytes).digest('base64url');
}

function readVersion(indexFile) {
  try {
    return JSON.parse(fs.readFileSync(indexFile, 'utf8')).version;
  } catch {
    return undefined;
  }
}

/** The index is written last, so an interrupted build is redone. */
function writePack(stem, version, listFiles) {
  if (readVersion(`${stem}.json`) === version && fs.existsSync(`${stem}.bin`)) return false;
  const files = listFiles();
  const index = {};
  let offset = 0;
  for (const [name, bytes] of files) {
    index[name] = [offset, bytes.length, digest(bytes)];
    offset += bytes.length;
  }
  fs.writeFileSync(`${stem}.bin`, Buffer.concat(files.map(([, bytes]) => bytes)));
  fs.writeFileSync(`${stem}.json`, JSON.stringify({ version, files: index }));
  return true;
}

/** Compiling an empty file leaves the precompiled prelude in the cache, which spares a first compile most of its time. */
async function precompilePrelude(cacheFolder, version) {
  const stamp = path.join(cacheFolder, 'version.json');
  if (readVersion(stamp) === version) return;
  fs.rmSync(cacheFolder, { recursive: true, force: true });
  // The cache would make it private to this user.
  fs.mkdirSync(cacheFolder);
  const { Compiler } = requireTypeScript('../compiler/compiler.ts', import.meta.url);
  const { DEFAULT_BUILD_OPTIONS: options } = requireTypeScript('../common/build/build-options.ts', import.meta.url);
  const file = path.resolve('/empty.cu');
  const request = { file, overlays: new Map([[file, '']]), options, output: 'findings' };
  const { findings } = await new Compiler({ cacheFolder }).compile(request);
  if (findings.length > 0) throw new Error(`the CUDA headers do not compile: ${findings[0].message}`);
  fs.writeFileSync(stamp, JSON.stringify({ version }));
}

export async function packCompiler(root) {
  const source = path.join(root, 'node_modules', '@yowasp', 'clang');
  const target = path.join(root, 'dist', 'clang');
  fs.mkdirSync(target, { recursive: true });

  const { version } = JSON.parse(fs.readFileSync(path.join(source, 'package.json'), 'utf8'));
  const repacked = writePack(
    path.join(target, 'system'),
    `${version} ${digest([WANTED, PATCHES, withImportedMemory].join())}`,
    () =>
      [...tarFiles(fs.readFileSync(path.join(source, 'gen', 'llvm-resources.tar')))]
        .filter(([name]) => WANTED.some((pattern) => pattern.test(name)))
        .map(([name, bytes]) => [name.replace('include', 'system'), patched(name, bytes)]),
  );
  const wasm = path.join(target, 'llvm.core.wasm');
  if (repacked || !fs.existsSync(wasm))
    fs.writeFileSync(wasm, withImportedMemory(fs.readFileSync(path.join(source, 'gen', 'llvm.core.wasm'))));

  const own = [...folderFiles(path.join(root, 'compiler', 'include'), 'include'), ...aliasFiles()];
  const ownVersion = digest(own.map(([name, bytes]) => name + digest(bytes)).join());
  writePack(path.join(target, 'include'), ownVersion, () => own);

  const settings = [
    'scripts/pack-compiler.mjs',
    'compiler/arguments.ts',
    'compiler/precompiled.ts',
    'compiler/run-cache.ts',
    'common/build/build-options.ts',
  ];
  const versions = [version, ownVersion, ...settings.map((file) => digest(fs.readFileSync(path.join(root, file))))];
  await precompilePrelude(path.join(target, 'cache'), versions.join(' '));
}
