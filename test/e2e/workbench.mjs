// A real VS Code with the packaged extension, in a browser. It reaches nothing but loopback.
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import { createRequire } from 'node:module';
import os from 'node:os';
import path from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));
const SCREENSHOTS = path.join(ROOT, 'out', 'e2e');
/** How long to wait for anything to show. A slow or busy machine needs more. */
const PATIENCE = 1000 * Number(process.env.WARPSCOPE_E2E_SECONDS ?? 90);

const WINDOW = { width: 1600, height: 1000 };

const SETTINGS = {
  'telemetry.telemetryLevel': 'off',
  'extensions.autoCheckUpdates': false,
  'extensions.ignoreRecommendations': true,
  'workbench.startupEditor': 'none',
  'workbench.colorTheme': 'Default Dark Modern',
  'workbench.enableExperiments': false,
  'editor.minimap.enabled': false,
  'editor.autoClosingBrackets': 'never',
  'editor.quickSuggestions': { other: false },
  'files.autoSave': 'off',
  'debug.toolBarLocation': 'docked',
  'workbench.reduceMotion': 'on',
  'git.enabled': false,
  // So that a terminal's text is in the page.
  'terminal.integrated.gpuAcceleration': 'off',
};

const SERVER_FLAGS = '--bind-addr 127.0.0.1:0 --auth none --disable-telemetry --disable-update-check --disable-proxy';

const BROWSER_FLAGS = [
  ...'--disable-background-networking --disable-component-update --disable-sync --disable-quic --no-first-run'.split(
    ' ',
  ),
  '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1',
];

/**
 * In code-server all webviews have one origin, and each registers a service worker of its own there. Of several that open
 * at once, one may ask a worker that the next has just replaced, and wait for ever. The desktop gives each its own origin.
 * Our views load no resource, so here they do without a worker.
 */
const VIEWS_WITHOUT_WORKERS = `if (location.search.includes('purpose=webviewView'))
  history.replaceState(null, '', location.search + '&disableServiceWorker=true');`;

export class Workbench {
  home = fs.mkdtempSync(path.join(os.tmpdir(), 'warpscope-e2e-'));
  folder = path.join(this.home, 'examples');

  async start(tools, { isTrusted = true, settings = {} } = {}) {
    fs.cpSync(path.join(ROOT, 'examples'), this.folder, { recursive: true });
    fs.mkdirSync(path.join(this.home, 'user', 'User'), { recursive: true });
    fs.writeFileSync(
      path.join(this.home, 'user', 'User', 'settings.json'),
      JSON.stringify({ ...SETTINGS, ...settings }),
    );
    const host = await this.startServer(tools.codeServer, isTrusted ? ['--disable-workspace-trust'] : []);
    const { chromium } = createRequire(import.meta.url)(tools.playwright);
    this.browser = await chromium.launch({ executablePath: tools.chromium, args: BROWSER_FLAGS });
    this.page = await this.browser.newPage({ viewport: WINDOW });
    this.page.setDefaultTimeout(PATIENCE);
    await this.page.addInitScript(VIEWS_WITHOUT_WORKERS);
    await this.page.goto(`http://${host}/?folder=${encodeURIComponent(this.folder)}`);
    await this.page.locator('.explorer-item', { hasText: 'reduction.cu' }).waitFor();
  }

  async startServer(entry, flags) {
    const inHome = (name) => path.join(this.home, name);
    const folders = ['CONFIG', 'DATA', 'CACHE', 'STATE'].map((kind) => [
      `XDG_${kind}_HOME`,
      inHome(kind.toLowerCase()),
    ]);
    const env = { ...process.env, ...Object.fromEntries(folders), EXTENSIONS_GALLERY: '{}' };
    const args = [
      entry,
      '--config',
      inHome('config.yaml'),
      '--user-data-dir',
      inHome('user'),
      '--extensions-dir',
      inHome('extensions'),
    ];
    const install = spawnSync(process.execPath, [...args, '--install-extension', path.join(ROOT, 'warpscope.vsix')], {
      env,
      encoding: 'utf8',
    });
    if (install.status !== 0) throw new Error(`the extension did not install:\n${install.stdout}${install.stderr}`);

    // Its own process group, so that all that it starts can be ended with it.
    this.server = spawn(process.execPath, [...args, ...SERVER_FLAGS.split(' '), ...flags], { env, detached: true });
    let log = '';
    return new Promise((resolve, reject) => {
      this.server.on('exit', () => reject(new Error(`code-server ended:\n${log}`)));
      for (const stream of [this.server.stdout, this.server.stderr]) {
        stream.on('data', (text) => {
          const host = /listening on http:\/\/(127\.0\.0\.1:\d+)/.exec((log += text))?.[1];
          if (host) resolve(host);
        });
      }
    });
  }

  async stop() {
    await this.browser?.close();
    if (this.server?.exitCode === null) {
      process.kill(-this.server.pid, 'SIGKILL');
      await once(this.server, 'exit');
    }
    fs.rmSync(this.home, { recursive: true, force: true, maxRetries: 5 });
  }

  /** Types into Quick Open, and takes the entry that has the text. */
  async pick(query, entry) {
    const { page } = this;
    // A webview would keep the keys to itself.
    await page.locator('.command-center-center').click();
    await page.locator('.quick-input-box input').fill(query);
    await page.locator('.quick-input-list .monaco-list-row', { hasText: entry }).first().click();
  }

  command(title) {
    return this.pick(`>${title}`, title);
  }

  /** Quick Open's list of names may lack a file that is new. One that is given with its folder is looked up on disk. */
  async open(file) {
    const name = path.basename(file);
    await this.pick(file, name);
    await this.page.locator('.tab.active', { hasText: name }).waitFor();
  }

  /** Puts the cursor on the first line of the open file that has the text. */
  async goTo(name, text) {
    const line =
      fs
        .readFileSync(path.join(this.folder, name), 'utf8')
        .split('\n')
        .findIndex((candidate) => candidate.includes(text)) + 1;
    await this.pick(`:${line}`, `Go to line ${line}`);
    return line;
  }

  variable(label) {
    return this.page.locator('.debug-variables').getByRole('treeitem', { name: label });
  }

  consoleText(text) {
    return this.page.locator('.repl .monaco-list-row', { hasText: text }).first();
  }

  stoppedOn(line) {
    return this.page
      .locator('.debug-call-stack .stack-frame .line-number', { hasText: new RegExp(`^${line}:`) })
      .first()
      .waitFor();
  }

  async stopDebugging() {
    await this.command('Debug: Stop');
    await this.page.locator('.statusbar.debugging').waitFor({ state: 'detached' });
  }

  /** The page of a view, told from the others by something that only it has. */
  async view(selector) {
    const { page } = this;
    for (const deadline = Date.now() + PATIENCE; Date.now() < deadline;) {
      for (const frame of page.frames()) {
        if (
          frame !== page.mainFrame() &&
          (await frame
            .locator(selector)
            .count()
            .catch(() => 0))
        )
          return frame;
      }
      await delay(200);
    }
    throw new Error(`no view shows ${selector}`);
  }

  async dragTopEdge(locator, distance) {
    const { mouse } = this.page;
    const { x, y } = await locator.boundingBox();
    await mouse.move(x + 100, y);
    await mouse.down();
    await mouse.move(x + 100, y + distance, { steps: 4 });
    await mouse.up();
  }

  /** Does the work in the window of a small laptop. */
  async whenSmall(work) {
    await this.page.setViewportSize({ width: 1000, height: 700 });
    await work();
    await this.page.setViewportSize(WINDOW);
  }

  async screenshot(name) {
    await this.page.screenshot({ path: path.join(SCREENSHOTS, `${name}.png`) });
  }
}
