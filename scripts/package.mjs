// Packs the built extension into warpscope.vsix.
import { createVSIX } from '@vscode/vsce';
import fs from 'node:fs';
import { fileURLToPath } from 'node:url';

const PAGE = 'dist/extension-page.md';

/** The README for the extension's page, which can show no file of the repository, and whose reader has no clone. */
function extensionPage() {
  return fs
    .readFileSync(new URL('../README.md', import.meta.url), 'utf8')
    .replace(/^## (Install|Documentation)\r?\n[^]*?(?=^## )/gm, '')
    .replace(/^!\[.*\r?\n\r?\n/gm, '')
    .replace(/\[([^\]]+)\]\((?!https:)[^)]+\)/g, '$1');
}

fs.writeFileSync(new URL(`../${PAGE}`, import.meta.url), extensionPage());
await createVSIX({
  cwd: fileURLToPath(new URL('..', import.meta.url)),
  packagePath: fileURLToPath(new URL('../warpscope.vsix', import.meta.url)),
  // Everything is bundled into dist/.
  dependencies: false,
  allowMissingRepository: true,
  readmePath: PAGE,
});
fs.rmSync(new URL(`../${PAGE}`, import.meta.url));
