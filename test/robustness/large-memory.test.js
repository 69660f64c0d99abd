const assert = require('node:assert/strict');
const { spawnSync } = require('node:child_process');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { distPath } = require('../../common/installation');
const { node24OrSkip } = require('../systems/nodes');

const PROGRAM = path.join(__dirname, '..', 'fixtures', 'large-memory.cu');
/** The program touches little of it, but the simulator takes no more than the computer could give. */
const NEEDED_BYTES = 14 * 2 ** 30;

describe('a program with more than 4 GB', () => {
  let folder;
  beforeEach(() => (folder = fs.mkdtempSync(path.join(os.tmpdir(), 'warpscope-test-'))));
  afterEach(() => fs.rmSync(folder, { recursive: true }));

  function run(test, ...args) {
    const node = node24OrSkip(test);
    if (Math.min(os.totalmem(), process.constrainedMemory() || Infinity) < NEEDED_BYTES) {
      console.log(`\nSkipping "${test.runnable().title}": it needs a computer with 14 GB of memory.`);
      test.skip();
    }
    return spawnSync(node, [distPath('cli.js'), 'run', PROGRAM, ...args], {
      cwd: folder,
      input: '3',
      encoding: 'utf8',
    });
  }

  it('starts again with more, and reads, prints and writes everything once', function () {
    const { status, stdout, stderr } = run(this);
    assert.deepEqual([status, stdout, stderr], [0, 'read 3\n0 wrong, sum 4914000\n', '']);
    assert.equal(fs.readFileSync(path.join(folder, 'log.txt'), 'utf8'), 'once\nend\n');
  });

  it('has every check up there', function () {
    const { stderr } = run(this, '--large-memory', '--', 'faults');
    const found = [...stderr.matchAll(/:(\d+):\d+: error ([\w.-]+)/g)].map(([, line, rule]) => `${line} ${rule}`);
    assert.deepEqual(found, ['41 run.uninitialized', '12 run.race', '7 run.out-of-bounds']);
    assert.match(stderr, /4,?294,?967,?297/);
  });
});
