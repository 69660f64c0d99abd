// The packaged extension in a real VS Code. Screenshots go to out/e2e.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { setUpTools } from './setup.mjs';
import { Workbench } from './workbench.mjs';

const tools = setUpTools();

const ENDLESS = `__global__ void collide(int *cell) { *cell = threadIdx.x; }
__global__ void toil(int *cell) {
  for (int turn = 0; turn < 20000; turn++)
    if (turn == *cell + 20000) *cell = 0;
}
int main() {
  int *cell;
  cudaMalloc(&cell, sizeof(int));
  collide<<<1, 2>>>(cell);
  toil<<<1 << 20, 32>>>(cell);
}
`;

describe('Warpscope in VS Code', () => {
  const code = new Workbench();
  let page;

  before(async () => {
    fs.mkdirSync(code.folder);
    fs.writeFileSync(path.join(code.folder, 'endless.cu'), ENDLESS);
    await code.start(tools);
    page = code.page;
  });
  afterEach(async function () {
    if (this.currentTest.state === 'failed') await code.screenshot('failure');
  });
  after(() => code.stop());

  const variable = (label) => code.variable(label);
  const scope = (name) => variable(`Scope ${name}`);
  const status = (text) => page.locator('.statusbar-item', { hasText: text });
  const consoleText = (text) => code.consoleText(text);
  const stoppedOn = (line) => code.stoppedOn(line);
  const view = (selector) => code.view(selector);
  const stopDebugging = () => code.stopDebugging();

  it('squiggles a call to host code in a kernel, and clears it when it is fixed', async () => {
    await code.open('reduction.cu');
    await code.goTo('reduction.cu', 'constexpr int THREADS');
    await page.keyboard.insertText(
      'int twice(int n) { return 2 * n; }\n__global__ void wrong(int *p) { *p = twice(1); }\n',
    );
    await page.locator('.squiggly-error').first().waitFor();
    await page.keyboard.press('F8');
    await page.locator('.marker-widget', { hasText: 'twice' }).waitFor();
    await code.screenshot('wrong-side-call');
    await page.keyboard.press('Escape');

    await code.goTo('reduction.cu', 'constexpr int THREADS');
    await page.keyboard.insertText('__device__ ');
    await page.locator('.squiggly-error').first().waitFor({ state: 'detached' });
    await code.command('File: Revert File');
  });

  let line;

  it('stops at a breakpoint in the reduction on F5, with no launch.json, and opens the views', async () => {
    line = await code.goTo('reduction.cu', 'int sum = partial[t]');
    await page.keyboard.press('F9');
    await page.keyboard.press('F5');
    await stoppedOn(line);
    await status('block (0,0,0) thread (0,0,0)').waitFor();
    await variable('stride, value 64').waitFor();
    await view('#lane-1-0');
    await code.screenshot('breakpoint');
  });

  it('shows a step change a register and a shared cell', async () => {
    const pane = (name) => page.getByRole('button', { name: `${name} Section` });
    for (const name of ['Watch', 'Breakpoints']) await pane(name).click();
    await code.dragTopEdge(pane('Call Stack'), 330);
    await scope('Registers').click();
    await code.command('Debug: Step Over');
    await stoppedOn(line + 1);
    await variable(/\(sum\), value 66$/).waitFor();
    await code.screenshot('register');

    await scope('Registers').click();
    await scope('Shared Memory').click();
    await variable(/^partial, value \{1, 2, 3/).waitFor();
    await code.command('Debug: Step Over');
    await variable(/^partial, value \{66, 68, 70/).waitFor();
    await code.screenshot('shared-cell');
  });

  it('moves the focus from the status bar', async () => {
    await status('block (0,0,0)').click();
    await page.locator('.quick-input-box input').fill('block 2 thread 9');
    await page.keyboard.press('Enter');
    await status('block (2,0,0) thread (9,0,0)').waitFor();
    await variable(`i, value ${2 * 128 + 9}`).waitFor();
  });

  it('shows the warps, lanes and memory, and Locals follow a click on a lane', async () => {
    await code.dragTopEdge(page.locator('.part.panel'), -90);
    const warps = await view('#lane-0-0');
    await warps.locator('#lane-0-20').click();
    await variable('t, value 20').waitFor();
    await warps.locator('#lane-0-20[aria-pressed="true"]').press('ArrowLeft');
    await warps.locator('#lane-0-19[tabindex="0"]').press('Enter');
    await variable('t, value 19').waitFor();

    const lanes = await view('#across');
    await lanes.locator('#thread-19-0-0[aria-pressed="true"]').waitFor();
    await lanes.locator('#expression').fill('partial[t]');
    await lanes.locator('#expression').press('Enter');
    await lanes.locator('th', { hasText: 'partial[t]' }).waitFor();
    await lanes.locator('#thread-3-0-0').click();
    await variable('t, value 3').waitFor();
    await lanes.locator('#thread-3-0-0[aria-pressed="true"]').waitFor();
    for (const stride of [32, 16]) {
      await code.command('Debug: Continue');
      await variable(`stride, value ${stride}`).waitFor();
    }
    await warps.locator('#lane-0-16.diverged').waitFor();
    await lanes.locator('#thread-16-0-0 .diverged').waitFor();
    await code.command('Debug: Step Over');
    await stoppedOn(line + 1);
    await lanes.locator('tr.focused td.dim', { hasText: String(line + 1) }).waitFor();
    const expected = String([0, 1, 2, 3, 4, 5, 6, 7].reduce((sum, n) => sum + 2 * 128 + 3 + 16 * n + 1, 0));
    await variable(`sum, value ${expected}`).waitFor();
    await code.screenshot('views-diverged');
    await code.command('Debug: Step Over');
    await lanes.locator('tr.focused td.changed', { hasText: expected }).waitFor();

    const memory = await view('#style');
    await memory.locator('#cell-3.changed', { hasText: expected }).click();
    assert.match(await memory.locator('#detail').innerText(), /bank 3, written by block \(2,0,0\) thread \(3,0,0\)/);
    await code.screenshot('views-dark');
    await code.command('Preferences: Toggle between Light/Dark Themes');
    await memory.locator('body.vscode-light').waitFor();
    await memory.locator('#style').selectOption('heat');
    await memory.locator('#cell-3.heat-9, #cell-3.heat-8').waitFor();
    const paintOf = (cell) => ['backgroundColor', 'boxShadow'].map((name) => globalThis.getComputedStyle(cell)[name]);
    const [colour, outline] = await memory.locator('#cell-2.changed').evaluate(paintOf);
    assert.deepEqual([/^color\(srgb/.test(colour), outline], [true, 'none']);
    await code.screenshot('views-light');
  });

  it('steps back, and shows the disassembly', async () => {
    await page.getByRole('button', { name: 'Step Back' }).click();
    await stoppedOn(line + 1);
    await page.locator('.debug-call-stack .stack-frame').first().click({ button: 'right' });
    await page.getByRole('menuitem', { name: 'Open Disassembly View' }).click({ delay: 300 });
    await page.locator('.disassembly-view .monaco-list-row', { hasText: 'st.i32' }).first().waitFor();
    await code.screenshot('disassembly');
    await code.command('View: Close Editor');
    await stopDebugging();
  });

  it('runs a program, and shows its output', async () => {
    await code.command('Warpscope: Run with Checks');
    await consoleText('1 + 2 + ... + 1000 = 500500').waitFor();
    await page.locator('.statusbar.debugging').waitFor({ state: 'detached' });
  });

  it('stops in the thread that overruns a buffer', async () => {
    await code.open('off-by-one.cu');
    await page.keyboard.press('F5');
    await page.locator('.exception-widget', { hasText: 'run.out-of-bounds' }).waitFor();
    await variable('i, value 999').waitFor();
    await code.screenshot('fault');
    await stopDebugging();
  });

  it('lists the findings of a run from the lens as problems, until the code changes', async () => {
    const squiggle = page.locator('.squiggly-error').first();
    const edit = async () => {
      await code.goTo('off-by-one.cu', '#include');
      await page.keyboard.insertText(' ');
      await squiggle.waitFor({ state: 'detached' });
    };
    await edit();
    await page.getByRole('button', { name: 'Run with checks', exact: true }).click();
    await squiggle.waitFor();
    await page.getByRole('tab', { name: /^Problems/ }).click();
    await page.locator('.statusbar.debugging').waitFor({ state: 'detached' });
    await page.locator('.markers-panel .monaco-link', { hasText: 'run.out-of-bounds' }).first().click();
    await view('body.vscode-body h1');
    await code.screenshot('rule-page');
    await code.command('View: Close Editor');
    await edit();
    await code.command('File: Revert File');
  });

  it('shows a finding, a bar and the time left during a long run, makes it quick, and keeps all on Cancel', async () => {
    const toast = (text) => page.locator('.notification-toast', { hasText: text });
    await code.open('endless.cu');
    await code.command('Warpscope: Run with Checks');
    await consoleText('run.race').waitFor();
    await toast('left in kernel toil').locator('.monaco-progress-container.discrete').waitFor({ state: 'attached' });
    await code.screenshot('long-run');
    await toast('takes long').getByRole('button', { name: 'Switch to Quick' }).click();
    await consoleText('run.unchecked').waitFor();
    await toast('left in kernel toil').getByRole('button', { name: 'Cancel' }).click();
    await page.locator('.statusbar.debugging').waitFor({ state: 'detached' });
    await page.getByRole('tab', { name: /^Problems/ }).click();
    await page.locator('.markers-panel .monaco-list-row', { hasText: /warpscope run.*run\.race/ }).waitFor();
    await code.command('View: Close Editor');
  });

  it('profiles a program', async () => {
    await code.open('reduction.cu');
    await code.command('Warpscope: Profile');
    const report = await view('svg polyline');
    assert.match(await report.locator('body').innerText(), /sumBlocks[^]*occupancy 100%[^]*branches split/);
    await code.screenshot('profile');
    await code.whenSmall(async () => {
      await report.waitForFunction('innerWidth < 400');
      await code.screenshot('profile-small');
      assert.ok(await report.evaluate('document.documentElement.scrollWidth <= innerWidth'));
    });
    await code.command('View: Close Editors in Other Groups');
  });

  it('shows the compliance report, and saves it', async () => {
    await code.command('Warpscope: Compliance Report');
    await page.locator('.quick-input-list .monaco-list-row', { hasText: 'Show it' }).click();
    await view('text=synchronize.active_threads');
    await code.screenshot('compliance');
    await page.getByRole('button', { name: 'Save Compliance Report...' }).click();
    await page.locator('.quick-input-widget').getByRole('button', { name: 'OK' }).click();
    await page.locator('.notification-toast', { hasText: 'saved compliance.html' }).waitFor();
    assert.match(fs.readFileSync(path.join(code.folder, 'compliance.html'), 'utf8'), /synchronize\.active_threads/);
  });

  it('gives a program a terminal to read from', async () => {
    const source = `#include <stdio.h>
      int main() { int a, b; printf("Größe? "); scanf("%d %d", &a, &b); printf("Summe: %d\\n", a + b); }`;
    fs.mkdirSync(path.join(code.folder, '.vscode'), { recursive: true });
    fs.writeFileSync(path.join(code.folder, 'asks.cu'), source);
    const configuration = { type: 'warpscope', request: 'launch', name: 'Asks', program: 'asks.cu' };
    const launches = path.join(code.folder, '.vscode', 'launch.json');
    fs.writeFileSync(
      launches,
      JSON.stringify({ configurations: [{ ...configuration, console: 'integratedTerminal' }] }),
    );
    await code.open('.vscode/launch.json');
    await code.command('View: Show Run and Debug');
    await page.locator('.start-debug-action-item', { hasText: 'Asks' }).waitFor();
    await page.keyboard.press('F5');
    const shown = (text) => page.locator('.xterm-rows', { hasText: text }).waitFor();
    await shown('Größe?');
    await page.locator('.xterm-screen').click();
    for (const key of ['2', '0', 'Space', '9', 'Backspace', '2', '2', 'Enter']) await page.keyboard.press(key);
    await shown(/Größe\?\s20\s22\s*Summe:\s42/);
    await page.locator('.statusbar.debugging').waitFor({ state: 'detached' });
  });
});
