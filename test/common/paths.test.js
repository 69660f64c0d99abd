const assert = require('node:assert/strict');
const { spawnSync } = require('node:child_process');
const path = require('node:path');
const { commonDepth, fromClangPath, isSamePath, isUnder, toClangPath } = require('../../common/paths');

/** The value of a function in a process that takes itself for one on another system. */
function on(platform, work) {
  const script = `Object.defineProperty(process, 'platform', { value: '${platform}' }); console.log(JSON.stringify((${work})()));`;
  const cwd = path.join(__dirname, '..', '..');
  const { stdout, stderr } = spawnSync(process.execPath, ['-r', 'tsx/cjs', '-e', script], { cwd, encoding: 'utf8' });
  assert.equal(stderr, '');
  return JSON.parse(stdout);
}

describe('paths on other systems', () => {
  it("maps Windows paths to Clang's and back", () => {
    for (const [native, clang] of [
      ['C:\\a b\\k.cu', '/C:/a b/k.cu'],
      ['\\\\server\\share\\k.cu', '/UNC:/server/share/k.cu'],
    ]) {
      assert.equal(toClangPath(native, 'win32'), clang);
      assert.equal(fromClangPath(clang, 'win32'), native);
    }
    assert.equal(fromClangPath('/C:/a/../b/D:\\c\\h.h', 'win32'), 'D:\\c\\h.h');
    assert.equal(fromClangPath('/a/../b/h.h', 'linux'), '/b/h.h');
  });

  it('takes spellings for one file where the system does', () => {
    assert.ok(isSamePath('C:\\Work/Scan.cu', 'c:\\work\\scan.CU', 'win32'));
    assert.ok(isSamePath('/Users/Caf\u00e9/a.cu', '/users/cafe\u0301/a.cu', 'darwin'));
    assert.ok(!isSamePath('C:\\a.cu', 'D:\\a.cu', 'win32') && !isSamePath('/a.cu', '/A.cu', 'linux'));
  });

  it('finds the folder that a file is in', () => {
    const folders = ['c:\\', 'c:\\work', 'C:/Work/', 'c:\\wor', 'd:\\work'];
    assert.deepEqual(
      folders.filter((folder) => isUnder('C:\\Work\\a.cu', folder, 'win32')),
      folders.slice(0, 3),
    );
    assert.ok(isUnder('\\\\Server\\share\\a.cu', '\\\\server\\share', 'win32'));
    assert.equal(commonDepth('C:\\Work\\src\\a.cu', 'c:\\work\\lib\\b.cu', 'win32'), 2);
  });

  it("finds an editor's unsaved text under a build system's spelling", () => {
    const found = on(
      'win32',
      String.raw`() => {
      const { pathOf } = require('./server/lsp/conversions');
      const files = new (require('./server/features/files').Files)();
      const uris = ['file:///c%3A/My%20Work/tile.cuh', 'file:///C:/My Work/tile.cuh', 'file://server/share/a.cu'];
      files.setText(pathOf(uris[0]), 'unsaved');
      const { path, text } = files.load('C:/My Work/Tile.cuh');
      return [...uris.map(pathOf), path, text];
    }`,
    );
    const header = 'c:\\My Work\\tile.cuh';
    assert.deepEqual(found, [header, header, '\\\\server\\share\\a.cu', header, 'unsaved']);
  });
});
