// Lists what the bundled CUDA headers declare, for the editor's hover, completion and signature help.
import fs from 'node:fs';
import path from 'node:path';
import { require as load } from 'tsx/cjs/api';
import { preprocessedHeaders } from './declarations.mjs';

export async function buildToolkit(root) {
  const { extractToolkit } = load('../server/features/toolkit/extraction.ts', import.meta.url);
  const { TOOLKIT_FILE } = load('../server/features/toolkit/catalogue.ts', import.meta.url);
  const headers = [...(await preprocessedHeaders())].map(([name, preprocessed]) => ({
    written: fs.readFileSync(path.join(root, 'compiler', 'include', name), 'utf8'),
    preprocessed,
  }));
  fs.writeFileSync(path.join(root, 'dist', TOOLKIT_FILE), JSON.stringify(await extractToolkit(headers)));
}
