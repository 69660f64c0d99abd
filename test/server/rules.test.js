const assert = require('node:assert/strict');
const { FIXTURES } = require('./fixtures');
const { useProject } = require('./project');

describe('the rules, on violations and near misses', () => {
  const project = useProject();

  for (const { name, file, rules, flags, marks } of FIXTURES) {
    it(name, async () => {
      const strict = await project.check([file], { flags: [...flags, '--profile', 'safety'] });
      const isChecked = ({ rule, severity }) =>
        rules.includes(rule) || rules.includes('everything') || (rule === 'compile' && severity !== 'info');
      const found = new Set(strict.findings.filter(isChecked).map(({ line, rule }) => `${line} ${rule}`));
      const expected = marks.map(({ line, rule }) => `${line} ${rule}`);
      assert.deepEqual(
        {
          missing: expected.filter((mark) => !found.has(mark)),
          unexpected: [...found].filter((each) => !expected.includes(each)),
        },
        { missing: [], unexpected: [] },
      );

      const { findings } = await project.check([file], { flags });
      for (const { line, rule, severity } of marks.filter((mark) => mark.severity)) {
        assert.equal(
          findings.find((each) => each.line === line && each.rule === rule)?.severity,
          severity,
          `line ${line}`,
        );
      }
    });
  }
});
