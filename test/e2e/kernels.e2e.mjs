// Code with no main(), and races on save, in a real VS Code. Screenshots go to out/e2e.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { setUpTools } from './setup.mjs';
import { Workbench } from './workbench.mjs';

const tools = setUpTools();

const FILES = {
  'heat/CMakeLists.txt': `cmake_minimum_required(VERSION 3.24)
project(heat CUDA)
add_executable(heat src/simulation.cu src/material.cu)
target_include_directories(heat PRIVATE include)
set_target_properties(heat PROPERTIES CUDA_SEPARABLE_COMPILATION ON)
`,
  'heat/include/diffuse.cuh': `#pragma once

__device__ float conductivity(int cell);

template <int WIDTH>
__global__ void diffuse(const float *before, float *after) {
  __shared__ float row[WIDTH];
  const int cell = blockIdx.x * WIDTH + threadIdx.x;
  row[threadIdx.x] = before[cell];
  __syncthreads();
  after[cell] = conductivity(cell) * row[(threadIdx.x + 1) % WIDTH];
}
`,
  'heat/src/material.cu': '__device__ float conductivity(int cell) { return cell % 2 ? 0.5f : 0.25f; }\n',
  'heat/src/simulation.cu': `#include "diffuse.cuh"

int main() {
  float *before, *after;
  if (cudaMalloc(&before, 4 * 96 * sizeof(float)) || cudaMalloc(&after, 4 * 96 * sizeof(float))) return 1;
  if (cudaMemset(before, 0, 4 * 96 * sizeof(float))) return 1;
  diffuse<96><<<4, 96>>>(before, after);
  return cudaGetLastError() || cudaDeviceSynchronize() || cudaFree(before) || cudaFree(after);
}
`,
  'greeter/greet.cu': '#include <cstdio>\nint answer();\nint main() { printf("the answer is %d\\n", answer()); }\n',
  'greeter/one/answer.cu': 'int answer() { return 1; }\n',
  'greeter/two/answer.cu': 'int answer() { return 2; }\n',
  'flags/width.cu': '#include <cstdio>\nint main() { printf("the width is %d\\n", WIDTH); }\n',
};

const CUDA_GDB = `{
  "version": "0.2.0",
  "configurations": [
    // For the machine with the GPU.
    { "name": "Native", "type": "cuda-gdb", "request": "launch", "program": "\${workspaceFolder}/build/app" }
  ]
}
`;

describe('Kernels in VS Code', () => {
  const code = new Workbench();
  const inFolder = (name) => path.join(code.folder, name);
  let page;

  before(async () => {
    for (const [name, text] of Object.entries(FILES)) {
      fs.mkdirSync(path.dirname(inFolder(name)), { recursive: true });
      fs.writeFileSync(inFolder(name), text);
    }
    await code.start(tools);
    page = code.page;
  });
  afterEach(async function () {
    if (this.currentTest.state === 'failed') await code.screenshot('failure');
  });
  after(() => code.stop());

  const lenses = (text) => page.locator('.codelens-decoration', { hasText: text });
  const lens = (beside, name) => lenses(beside).getByRole('button', { name, exact: true });
  const toast = (text) => page.locator('.notification-toast', { hasText: text });
  const offered = (text) => page.locator('.quick-input-list .monaco-list-row', { hasText: text }).first();
  const focus = (text) => page.locator('.statusbar-item', { hasText: text });
  const frame = (name) => page.locator('.debug-call-stack .stack-frame', { hasText: name }).first();
  const ended = () => page.locator('.statusbar.debugging').waitFor({ state: 'detached' });

  it("stops in a PyTorch extension's kernel with one click and no configuration", async () => {
    await code.open('softmax.cu');
    await lens('through softmax()', 'Debug').click();
    await toast('x = f32:256x256').waitFor();
    await focus('block (0,0,0) thread (0,0,0)').waitFor();
    await frame('softmax_kernel').waitFor();
    await code.variable('width, value 256').waitFor();
    await code.screenshot('pytorch');
    const warps = await code.view('#block-63-0-0');
    await warps.locator('#lane-1-0.pending').waitFor();
    await code.whenSmall(async () => {
      await warps.waitForFunction('innerWidth < 300');
      await code.screenshot('views-small');
      const bottomOf = (selector) => warps.locator(selector).evaluate((node) => node.getBoundingClientRect().bottom);
      assert.ok((await bottomOf('#lane-0-31')) <= (await bottomOf('#scroller')));
    });
    await code.stopDebugging();
    assert.equal(fs.existsSync(inFolder('.vscode')), false);
  });

  it('lets the assumed arguments be edited and kept, and leaves F5 to the current file', async () => {
    await code.open('softmax.cu');
    await lens('through softmax()', 'through softmax()...').click();
    await offered('Edit and Keep').click();
    await page.locator('.tab.active', { hasText: 'warpscope-launches.json' }).waitFor();
    await code.screenshot('kept-arguments');
    await code.command('View: Close Editor');
    const file = inFolder('.vscode/warpscope-launches.json');
    fs.writeFileSync(file, fs.readFileSync(file, 'utf8').replace('f32:256x256', 'f32:1x4:ones'));
    await lens('your arguments', 'Run').click();
    await code.consoleText('{0.25, 0.25, 0.25, 0.25}').waitFor();
    await ended();

    assert.equal(fs.existsSync(inFolder('.vscode/launch.json')), false);
    await code.open('reduction.cu');
    await page.keyboard.press('F5');
    await code.consoleText('1 + 2 + ... + 1000 = 500500').waitFor();
    await ended();
  });

  it('stops with one click in a kernel in a header of a CMake project, with its real launch', async () => {
    await code.open('diffuse.cuh');
    await lens('<96> block 96', 'Debug').click();
    await frame('diffuse<96>').waitFor();
    await code.screenshot('header');
    await code.command('Debug: Continue');
    await code.consoleText('after = {').waitFor();
    await ended();
  });

  it("offers a header's kernels on F5", async () => {
    const line = await code.goTo('heat/include/diffuse.cuh', 'after[cell]');
    await page.keyboard.press('F9');
    await page.keyboard.press('F5');
    await offered('The whole program').waitFor();
    await code.screenshot('offer');
    await offered('diffuse').click();
    await code.stoppedOn(line);
    await code.stopDebugging();
  });

  it('squiggles a missing barrier on save, debugs the race, and clears it with the fix', async () => {
    const squiggle = page.locator('.squiggly-error').first();
    await code.open('transpose.cu');
    await lenses('clean for block 16x16').waitFor();
    await code.goTo('transpose.cu', '__syncthreads();');
    await code.command('Delete Line');
    await code.command('File: Save');
    await squiggle.waitFor();
    await lenses('run.race').waitFor();
    await code.screenshot('race-on-save');

    await lenses('run.race').getByRole('button', { name: 'debug it' }).click();
    await page.locator('.exception-widget', { hasText: 'run.race' }).waitFor();
    const memory = await code.view('td.raced');
    await memory.locator('#choice-tile[aria-pressed="true"]').waitFor();
    const lanes = await code.view('tr.raced');
    assert.equal(await lanes.locator('tr.raced').count(), 2);
    await code.screenshot('race-views');
    await code.stopDebugging();

    await code.command('Go to Next Problem (Error, Warning, Info)');
    await page.keyboard.press('Escape');
    await code.command('Quick Fix...');
    const action = (text) => page.locator('.action-widget .monaco-list-row', { hasText: text });
    await action('Debug this race').waitFor();
    await action('Insert __syncthreads()').waitFor();
    await code.screenshot('race-fix');
    await page.keyboard.press('Enter');
    await page.locator('.view-line', { hasText: '__syncthreads();' }).waitFor();
    await code.command('File: Save');
    await lenses('clean for block 16x16').waitFor();
    await squiggle.waitFor({ state: 'detached' });
  });

  it('asks which of two files is meant, and remembers the answer', async () => {
    await code.open('greet.cu');
    await code.command('Warpscope: Run with Checks');
    await toast('ambiguous').waitFor();
    await code.screenshot('ambiguous');
    await toast('ambiguous').getByRole('button', { name: 'two/answer.cu' }).click();
    await code.consoleText('the answer is 2').waitFor();
    await ended();
    assert.match(fs.readFileSync(inFolder('.vscode/warpscope-launches.json'), 'utf8'), /"greeter\/two\/answer.cu"/);
  });

  it('takes an nvcc line', async () => {
    await code.open('width.cu');
    await code.command('Warpscope: Debug with an nvcc Command Line...');
    await page.locator('.quick-input-title', { hasText: 'nvcc' }).waitFor();
    await page.locator('.quick-input-box input').fill('nvcc -O3 -DWIDTH=48 width.cu -o width');
    await page.keyboard.press('Enter');
    await code.consoleText('the width is 48').waitFor();
    await ended();
  });

  it('offers to stand beside cuda-gdb in launch.json, and F5 then works', async () => {
    const file = inFolder('.vscode/launch.json');
    fs.mkdirSync(path.dirname(file), { recursive: true });
    fs.writeFileSync(file, CUDA_GDB);
    await toast('cuda-gdb').getByRole('button', { name: 'Add Warpscope' }).click();
    await code.open('.vscode/launch.json');
    await page.locator('.view-line', { hasText: /Warpscope:\sNative/ }).waitFor();
    await code.open('reduction.cu');
    await page.keyboard.press('F5');
    await code.consoleText('1 + 2 + ... + 1000 = 500500').waitFor();
    assert.match(fs.readFileSync(file, 'utf8'), /the GPU\.[^]*"cuda-gdb"[^]*build\/app[^]*"warpscope"/);
  });
});
