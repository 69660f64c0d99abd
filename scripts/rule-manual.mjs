// Writes docs/rules/ from the rule catalogue.
import fs from 'node:fs';
import { require as load } from 'tsx/cjs/api';

const { manualFiles } = load('../common/rules/manual/markdown.ts', import.meta.url);
const pages = manualFiles();
const folder = new URL('../docs/rules/', import.meta.url);
fs.rmSync(folder, { recursive: true, force: true });
fs.mkdirSync(folder);
for (const [name, text] of pages) fs.writeFileSync(new URL(name, folder), text);
