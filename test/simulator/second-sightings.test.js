const assert = require('node:assert/strict');
const path = require('node:path');
const { load } = require('./harness');

describe('a finding that stands for several accesses', () => {
  let findings;
  before(async () => ({ findings } = (await load(path.join(__dirname, '..', 'fixtures', 'second-sightings.cu')))()));

  it('names each line that uses unwritten values of one allocation', () => {
    const { line, related, count } = findings.find(({ rule }) => rule === 'run.uninitialized');
    assert.deepEqual([line, count, related.at(-1).line], [2, 2, 5]);
  });

  it('gives the offset at which the wider of two racing accesses starts', () =>
    assert.match(findings.find(({ rule }) => rule === 'run.race').message, /^thread \(32,0,0\) writes element 2 of/));
});
