// The editing features in a real VS Code. The workspace is untrusted until the walkthrough has to run its program.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { setUpTools } from './setup.mjs';
import { Workbench } from './workbench.mjs';

const tools = setUpTools();

const SOURCE = `struct Cell { float heat; int age; };

__device__ float cooled(float heat) { return heat * 0.5f; }

__global__ void cool(Cell *cells, int count) {
  __shared__ float border[32];
  unsigned lane;
  asm("mov.u32 %0, %%laneid;" : "=r"(lane));
#if __CUDA_ARCH__ >= 900
  __nanosleep(1);
#endif
  border[lane] = cooled(cells[lane].heat);
  __syncthreads();
  cells[lane].heat = border[count];
}

cudaError_t step(Cell *cells) {
  cool<<<1, 32>>>(cells, 3);
  if (cudaError_t status = cudaGetLastError()) return status;
  return cudaThreadSynchronize();
}
`;

describe('Editing in VS Code', () => {
  const code = new Workbench();
  let page;

  before(async () => {
    fs.mkdirSync(code.folder);
    fs.writeFileSync(path.join(code.folder, 'cells.cu'), SOURCE);
    await code.start(tools, {
      isTrusted: false,
      settings: { 'warpscope.lint.run': 'onSave', 'security.workspace.trust.startupPrompt': 'never' },
    });
    page = code.page;
    await code.open('cells.cu');
  });
  afterEach(async function () {
    if (this.currentTest.state === 'failed') await code.screenshot('failure');
  });
  after(() => code.stop());

  const status = (text) => page.locator('.statusbar-item', { hasText: text });
  const dimmed = () => page.locator('.view-line span[class*="TextEditorDecorationType"]', { hasText: '__nanosleep' });
  const problem = (text) => page.locator('.markers-panel .monaco-list-row', { hasText: text }).first();

  /** Puts the cursor before a word of the source. */
  async function goToWord(word) {
    const lines = SOURCE.slice(0, SOURCE.indexOf(word)).split('\n');
    await code.pick(`:${lines.length}:${lines.at(-1).length + 1}`, `Go to line ${lines.length}`);
  }

  it('shows a hover, hints and dimmed code in an untrusted workspace', async () => {
    await status('Restricted Mode').waitFor();
    await page.locator('.view-line', { hasText: 'grid:' }).waitFor();
    await dimmed().waitFor();
    await goToWord('border[count]');
    await code.command('Show or Focus Hover');
    await page.locator('.monaco-hover', { hasText: 'In shared memory' }).waitFor();
    await code.screenshot('editing-hover');
    await page.keyboard.press('Escape');
  });

  it('applies a quick fix', async () => {
    await page.locator('.squiggly-warning').first().waitFor();
    await goToWord('cudaThreadSynchronize');
    await page.keyboard.press('Control+.');
    await page.locator('.action-widget', { hasText: 'Use cudaDeviceSynchronize' }).waitFor();
    await page.keyboard.press('Enter');
    await page.locator('.view-line', { hasText: 'cudaDeviceSynchronize' }).waitFor();
  });

  it('completes a member, and lints only on save', async () => {
    await goToWord('__syncthreads');
    await page.keyboard.insertText('step(cells); cells[0]');
    await page.keyboard.type('.');
    await page.locator('.suggest-widget .monaco-list-row', { hasText: 'age' }).waitFor();
    await code.screenshot('editing-completion');
    await page.keyboard.type('ag');
    await page.keyboard.press('Enter');
    await page.keyboard.type(' = missing;');
    await page.locator('.view-line', { hasText: /cells\[0\]\.age\s=\smissing;/ }).waitFor();
    assert.equal(await page.locator('.squiggly-warning').count(), 1);
    await code.command('File: Save');
    await page.locator('.squiggly-error').first().waitFor();
    await page.locator('.squiggly-warning').waitFor({ state: 'detached' });
  });

  it('changes the target from the status bar, and says which GPUs that serves', async () => {
    await status('sm_80').click();
    await page.locator('.quick-input-list .monaco-list-row', { hasText: 'sm_90' }).click();
    await status('sm_90').waitFor();
    await dimmed().waitFor({ state: 'detached' });
    assert.deepEqual(JSON.parse(fs.readFileSync(path.join(code.folder, 'warpscope.json'), 'utf8')), { arch: 'sm_90' });
    await code.command('Warpscope: Which GPUs Will This Build Run On?');
    await page
      .frameLocator('iframe.webview')
      .frameLocator('#active-frame')
      .locator('tr', { hasText: /Hopper[^]*by cubin/ })
      .waitFor();
    await code.screenshot('editing-targets');
    await code.command('View: Close All Editor Groups');
  });

  it("lints the workspace, and opens a rule's page", async () => {
    await code.command('Warpscope: Lint Workspace');
    await page.locator('.notification-toast', { hasText: /Warpscope: \d errors?.* in \d+ files/ }).waitFor();
    await problem('share.function').locator('.monaco-link').click();
    await code.view('body.vscode-body h1');
    await code.command('View: Close All Editor Groups');
  });

  it('runs nothing until the workspace is trusted, then ends the walkthrough with a race found and fixed', async () => {
    const button = (name) => page.locator('.gettingStartedDetailsContent .monaco-button', { hasText: name });
    const step = (id) => page.locator(`.getting-started-step[data-step-id$="#${id}"]`);
    await code.command('Welcome: Open Walkthrough...');
    await page.locator('.quick-input-list .monaco-list-row', { hasText: 'Find a CUDA Race' }).click();
    await button('Open the Example').click();
    await page.locator('.tab.active', { hasText: 'race.cu' }).waitFor();

    await step('find').click();
    await button('Run with Checks').click();
    await page.locator('.monaco-dialog-box').getByRole('button', { name: 'Cancel' }).click();
    assert.equal(await page.locator('.statusbar.debugging').count(), 0);
    await button('Run with Checks').click();
    await page
      .locator('.monaco-dialog-box')
      .getByRole('button', { name: /^Trust/ })
      .click();
    await step('find').locator('.complete').waitFor();
    await page.locator('.statusbar.debugging').waitFor({ state: 'detached' });
    await code.screenshot('walkthrough-race');

    await page.locator('.view-line', { hasText: /staged\[t\]\s=\snumbers/ }).click();
    await page.keyboard.press('End');
    await page.keyboard.insertText('\n  __syncthreads();');
    await step('fix').click();
    await step('fix').getByText('__syncthreads();').waitFor();
    await button('Run Again').click();
    await step('fix').locator('.complete').waitFor();
    await page.locator('.repl .monaco-list-row', { hasText: 'first 63, last 0' }).waitFor();
    await code.screenshot('walkthrough-fixed');
  });
});
