const assert = require('node:assert/strict');
const path = require('node:path');
const { jsonReport } = require('../../cli/reporters/json');
const { summarize } = require('../../cli/reporters/text');
const { formatFindings } = require('../../common/finding-text');

const file = path.resolve('scan.cu');
const race = {
  rule: 'run.race',
  severity: 'error',
  message: 'two threads meet',
  help: 'add a barrier',
  ...{ file, line: 2, column: 9, endLine: 2, endColumn: 16 },
  related: [{ file, line: 1, column: 2, message: 'the write' }],
  ...{ kernel: 'scan', block: [0, 0, 0], thread: [33, 0, 0], count: 4064 },
};

describe('reporters', () => {
  it('shows the source line, the related places, the thread and the help', () => {
    assert.deepEqual(formatFindings([race], () => '\ttile[t] = 1;\n\tsum += tile[u];\n').split('\n'), [
      'scan.cu:2:9: error run.race: two threads meet',
      '    2 | \tsum += tile[u];',
      '      | \t       ^^^^^^^',
      '  note: scan.cu:1:2: the write',
      '  seen: 4,064 times in kernel scan, first in block (0,0,0) thread (33,0,0)',
      '  help: add a barrier',
      '',
    ]);
  });

  it('counts by severity', () => {
    assert.equal(summarize([race, race, { ...race, severity: 'info' }]), '2 errors, 1 info');
    assert.equal(summarize([]), 'no findings');
  });

  it('writes only the public fields as JSON', () => {
    const related = [{ ...race.related[0], file: 'scan.cu' }];
    assert.deepEqual(JSON.parse(jsonReport([{ ...race, fixes: [] }])), {
      version: 1,
      findings: [{ ...race, file: 'scan.cu', related }],
    });
  });
});
