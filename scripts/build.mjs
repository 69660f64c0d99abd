// Builds dist/: one bundle per process or worker, and the assets that they load.
import { build } from 'esbuild';
import fs from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { require as load } from 'tsx/cjs/api';
import { bundledLicenses } from './bundled-licenses.mjs';
import { buildLibrary } from './build-library.mjs';
import { buildToolkit } from './build-toolkit.mjs';
import { packCompiler } from './pack-compiler.mjs';

const root = path.resolve(path.dirname(fileURLToPath(import.meta.url)), '..');

const BUNDLES = {
  cli: 'cli/main.ts',
  extension: 'client/extension.ts',
  'program-worker': 'simulator/worker.ts',
  'block-worker': 'simulator/block-worker.ts',
  'trial-worker': 'simulator/trial-worker.ts',
  'views/page': 'client/views/page.js',
  'debug-target': 'debugger/target/main.ts',
  'terminal-relay': 'debugger/terminal-relay.ts',
  'blocking-compiler': 'compiler/blocking-worker.ts',
  'clang-worker': 'compiler/clang/worker.ts',
};

const { metafile } = await build({
  absWorkingDir: root,
  entryPoints: BUNDLES,
  outdir: 'dist',
  bundle: true,
  platform: 'node',
  target: 'node20',
  format: 'cjs',
  external: ['vscode'],
  // The UMD builds of some packages hide their requires from the bundler.
  alias: {
    'jsonc-parser': 'jsonc-parser/lib/esm/main.js',
    // Its module build needs import.meta, which a CommonJS bundle lacks.
    'web-tree-sitter': './node_modules/web-tree-sitter/web-tree-sitter.cjs',
  },
  metafile: true,
  logLevel: 'warning',
});
fs.writeFileSync(path.join(root, 'dist', 'BUNDLED-LICENSES.txt'), bundledLicenses(root, metafile));

for (const file of ['web-tree-sitter/web-tree-sitter.wasm', 'tree-sitter-cuda/tree-sitter-cuda.wasm']) {
  fs.cpSync(path.join(root, 'node_modules', file), path.join(root, 'dist', 'grammar', path.basename(file)));
}

// A squiggle links to its rule's page here, so that it opens offline.
fs.cpSync(path.join(root, 'docs', 'rules'), path.join(root, 'dist', 'rules'), { recursive: true });
const { configurationSchema } = load('../common/settings/configuration-schema.ts', import.meta.url);
fs.writeFileSync(path.join(root, 'dist', 'warpscope.schema.json'), JSON.stringify(configurationSchema()));

await packCompiler(root);
await buildLibrary(root);
await buildToolkit(root);
