// Lets tests require the sources. Under tsx, the simulator is slower than in its bundle: every closure gets its
// name by a call, and every use of an import goes through a getter.
const esbuild = require('esbuild');
const fs = require('node:fs');

process.setSourceMapsEnabled(true);

// A script that a test imports may register tsx, which hands every file that is not its own to the loader for `.js`.
const loadJavaScript = require.extensions['.js'];
require.extensions['.js'] = require.extensions['.ts'] = (module, file) => {
  if (!file.endsWith('.ts')) return loadJavaScript(module, file);
  const options = { loader: 'ts', format: 'cjs', target: 'node20', sourcemap: 'inline', sourcesContent: false };
  module._compile(esbuild.transformSync(fs.readFileSync(file, 'utf8'), { ...options, sourcefile: file }).code, file);
  module.exports = { ...module.exports };
};
