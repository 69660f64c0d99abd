// A profile as a page: a table that compares the kernels, then for each its occupancy, its lines' counts and what to try.
import { randomUUID } from 'node:crypto';
import path from 'node:path';
import { counted } from '../../common/finding-text';
import type { KernelProfile, LineProfile, Occupancy, ProfileReport } from '../../common/profile-report';
import { COLUMNS, describeOccupancy, percent, SUMMARY_COLUMNS } from '../../common/profile-text';
import { volumeOf } from '../../common/grid';
import { splitLines, tryReadSource } from '../../common/source';
import { html, Html } from '../views/html';

const STYLE = `
  body { max-width: 1100px; }
  h2 { margin-bottom: 0; overflow-wrap: anywhere; }
  .dim, th { color: var(--vscode-descriptionForeground); font-weight: normal; }
  table { border-spacing: 0; margin: 12px 0 28px; }
  th, td { padding: 2px 6px; text-align: right; white-space: nowrap; vertical-align: top; }
  thead th, tfoot td { border-block: 1px solid var(--vscode-panel-border); }
  .source, .kernel { text-align: left; white-space: normal; overflow-wrap: anywhere; }
  .source { font-family: var(--vscode-editor-font-family); }
  tr.above { display: none; }
  svg { max-width: 100%; height: auto; }
  thead th { white-space: normal; vertical-align: bottom; position: sticky; top: 0; background: var(--vscode-editor-background); }
  .advice { text-align: left; white-space: normal; border-left: 3px solid var(--vscode-editorWarning-foreground); }
  p.advice { padding-left: 10px; }
  svg text { fill: var(--vscode-descriptionForeground); font-size: 11px; }
  svg line { stroke: var(--vscode-panel-border); }
  svg polyline { fill: none; stroke: var(--vscode-charts-blue); stroke-width: 2; }
  svg circle { fill: var(--vscode-foreground); }
  /* In a split editor, a row's text stands above its figures. */
  @media (max-width: 760px) {
    body { padding: 0 10px; }
    table { width: 100%; font-size: 12px; }
    th, td { padding: 2px 3px; }
    td { white-space: normal; }
    tr.above { display: table-row; }
    tr.above td { padding-top: 8px; }
    .beside { display: none; }
  }
  /* Narrower still, the threads are left to each kernel's own heading. */
  @media (max-width: 420px) {
    table { font-size: 10px; }
    th, td { padding: 2px; }
    #kernels tr:not(.above) > :nth-child(2) { display: none; }
  }`;

const PLOT = { left: 44, top: 12, width: 400, height: 110, largestBlock: 1024 };

function occupancyPlot({ block, warps, maxWarps, byBlockSize }: Occupancy): Html {
  const { left, top, width, height, largestBlock } = PLOT;
  const x = (threads: number): number => left + (width * threads) / largestBlock;
  const y = (resident: number): number => top + height * (1 - resident / maxWarps);
  const levels = [0, maxWarps / 2, maxWarps].map(
    (level) =>
      html`<line x1="${left}" x2="${left + width}" y1="${y(level)}" y2="${y(level)}" /><text
          x="${left - 6}"
          y="${y(level) + 4}"
          text-anchor="end"
          >${percent(level, maxWarps)}</text
        >`,
  );
  const sizes = [0, 256, 512, 768, 1024].map(
    (size) => html`<text x="${x(size)}" y="${y(0) + 15}" text-anchor="middle">${size}</text>`,
  );
  return html`<svg
    viewBox="0 0 ${left + width + 20} ${top + height + 36}"
    width="${left + width + 20}"
    height="${top + height + 36}"
    role="img"
    aria-label="Occupancy by block size"
  >
    ${levels} ${sizes}
    <text x="${x(largestBlock / 2)}" y="${y(0) + 31}" text-anchor="middle">
      threads in a block; the dot is this launch
    </text>
    <polyline points="${byBlockSize.map((point) => `${x(point.threads)},${y(point.warps)}`).join(' ')}" />
    <circle cx="${x(volumeOf(block))}" cy="${y(warps)}" r="4" />
  </svg>`;
}

function lineTable(kernel: KernelProfile): Html {
  const columns = Object.entries(COLUMNS).filter(([, cell]) => cell(kernel));
  const files = new Set(kernel.lines.map(({ file }) => file));
  const sources = new Map([...files].map((file) => [file, splitLines(tryReadSource(file) ?? '')]));
  const textOf = ({ file, line }: LineProfile): string | undefined => sources.get(file)?.[line - 1]?.trim();
  const rows = kernel.lines.map(
    (counts) =>
      html`<tr class="above">
          <td class="source" colspan="${columns.length + 1}">${textOf(counts)}</td>
        </tr>
        <tr>
          <th>${counts.file !== kernel.file && `${path.basename(counts.file)}:`}${counts.line}</th>
          ${columns.map(([, cell]) => html`<td>${cell(counts)}</td>`)}
          <td class="source beside">${textOf(counts)}</td>
        </tr>
        ${counts.advice.map(
          (advice) =>
            html`<tr>
              <td></td>
              <td class="advice" colspan="${columns.length + 1}">${advice}</td>
            </tr>`,
        )}`,
  );
  return html`<table>
    <thead>
      <tr>
        <th>line</th>
        ${columns.map(([name]) => html`<th>${name}</th>`)}
        <th class="beside"></th>
      </tr>
    </thead>
    <tbody>
      ${rows}
    </tbody>
    <tfoot>
      <tr>
        <td>all</td>
        ${columns.map(([, cell]) => html`<td>${cell(kernel)}</td>`)}
        <td class="beside"></td>
      </tr>
    </tfoot>
  </table>`;
}

function titleOf({ name, sizes = {} }: KernelProfile): string {
  const given = Object.entries(sizes).map(([size, value]) => `${size}=${value}`);
  return given.length > 0 ? `${name} with ${given.join(' ')}` : name;
}

function comparison(kernels: KernelProfile[]): Html {
  const columns = Object.entries(SUMMARY_COLUMNS).filter(([, cell]) => kernels.some(cell));
  const rows = kernels.map((kernel, index) => {
    const link = html`<a href="#kernel-${index}">${titleOf(kernel)}</a>`;
    return html`<tr class="above">
        <td class="kernel" colspan="${columns.length}">${link}</td>
      </tr>
      <tr>
        <td class="kernel beside">${link}</td>
        ${columns.map(([, cell]) => html`<td>${cell(kernel)}</td>`)}
      </tr>`;
  });
  return html`<table id="kernels">
    <thead>
      <tr>
        <th class="kernel beside">kernel</th>
        ${columns.map(([name]) => html`<th>${name}</th>`)}
      </tr>
    </thead>
    <tbody>
      ${rows}
    </tbody>
  </table>`;
}

function kernelSection(kernel: KernelProfile, index: number): Html {
  const { file, line, launches, threads } = kernel;
  const occupancies = kernel.occupancy.map(
    (occupancy) =>
      html`<p>${describeOccupancy(occupancy)}</p>
        ${occupancyPlot(occupancy)} ${occupancy.advice && html`<p class="advice">${occupancy.advice}</p>`}`,
  );
  return html`<h2 id="kernel-${index}">${titleOf(kernel)}</h2>
    <div class="dim">
      ${path.basename(file)}:${line}, launched ${launches === 1 ? 'once' : counted(launches, 'time')},
      ${counted(threads, 'thread')}
    </div>
    ${occupancies} ${lineTable(kernel)}`;
}

export function profilePage({ target, kernels }: ProfileReport): string {
  const nonce = randomUUID();
  return html`<!doctype html>
    <html lang="en">
      <head>
        <meta charset="utf-8" />
        <meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'nonce-${nonce}'" />
        ${new Html(`<style nonce="${nonce}">${STYLE}</style>`)}
      </head>
      <body>
        <p class="dim">Counts for ${target} from a simulated run. None of them is a time.</p>
        ${kernels.length > 0 ? [comparison(kernels), kernels.map(kernelSection)] : html`<p>No kernel was launched.</p>`}
      </body>
    </html>`.markup;
}
