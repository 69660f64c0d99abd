// Packs the built extension into warpscope.vsix.
import { createVSIX } from '@vscode/vsce';
import { fileURLToPath } from 'node:url';

await createVSIX({
  cwd: fileURLToPath(new URL('..', import.meta.url)),
  packagePath: fileURLToPath(new URL('../warpscope.vsix', import.meta.url)),
  // Everything is bundled into dist/.
  dependencies: false,
  allowMissingRepository: true,
  rewriteRelativeLinks: false,
});
