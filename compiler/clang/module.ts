import fs from 'node:fs/promises';
import v8 from 'node:v8';
import { distPath } from '../../common/installation';

/**
 * Clang is 66 MB of code, and what V8 does with that by default takes several times as long as a small compile. Most
 * of the functions never run, so they need no validation, and only those that run very much repay optimizing. V8 reads
 * both flags when it creates a module. They are process-wide, so each has a second spelling that puts it back.
 */
const FLAGS = [
  ['--wasm-lazy-validation', '--no-wasm-lazy-validation'],
  ['--wasm-tiering-budget=200000000', '--wasm-tiering-budget=1800000'],
];

let clang: Promise<WebAssembly.Module> | undefined;

/** Every worker of the process shares this module, and with it the machine code that V8 has made so far. */
export function loadClang(): Promise<WebAssembly.Module> {
  return (clang ??= fs.readFile(distPath('clang', 'llvm.core.wasm')).then((bytes) => {
    for (const [flag] of FLAGS) v8.setFlagsFromString(flag);
    try {
      return new WebAssembly.Module(bytes);
    } finally {
      for (const [, original] of FLAGS) v8.setFlagsFromString(original);
    }
  }));
}
