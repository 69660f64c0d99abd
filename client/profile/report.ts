// A profile as a page: for each kernel its occupancy, its lines' counts and what to try.
import { randomUUID } from 'node:crypto';
import path from 'node:path';
import { counted } from '../../common/finding-text';
import type { KernelProfile, Occupancy, ProfileReport } from '../../common/profile-report';
import { COLUMNS, describeOccupancy, percent } from '../../common/profile-text';
import { volumeOf } from '../../common/grid';
import { splitLines, tryReadSource } from '../../common/source';
import { html, Html } from '../views/html';

const STYLE = `
  body { max-width: 1100px; }
  h2 { margin-bottom: 0; }
  .dim, th { color: var(--vscode-descriptionForeground); font-weight: normal; }
  table { border-spacing: 0; margin: 12px 0 28px; }
  th, td { padding: 2px 6px; text-align: right; white-space: nowrap; }
  thead th, tfoot td { border-block: 1px solid var(--vscode-panel-border); }
  .source { text-align: left; font-family: var(--vscode-editor-font-family); }
  thead th { white-space: normal; vertical-align: bottom; }
  .advice { text-align: left; white-space: normal; border-left: 3px solid var(--vscode-editorWarning-foreground); }
  p.advice { padding-left: 10px; }
  svg text { fill: var(--vscode-descriptionForeground); font-size: 11px; }
  svg line { stroke: var(--vscode-panel-border); }
  svg polyline { fill: none; stroke: var(--vscode-charts-blue); stroke-width: 2; }
  svg circle { fill: var(--vscode-foreground); }`;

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
  const rows = kernel.lines.map(
    (counts) =>
      html`<tr>
          <th>${counts.file !== kernel.file && `${path.basename(counts.file)}:`}${counts.line}</th>
          ${columns.map(([, cell]) => html`<td>${cell(counts)}</td>`)}
          <td class="source">${sources.get(counts.file)?.[counts.line - 1]?.trim()}</td>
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
        <th></th>
      </tr>
    </thead>
    <tbody>
      ${rows}
    </tbody>
    <tfoot>
      <tr>
        <td>all</td>
        ${columns.map(([, cell]) => html`<td>${cell(kernel)}</td>`)}
        <td></td>
      </tr>
    </tfoot>
  </table>`;
}

function kernelSection(kernel: KernelProfile): Html {
  const { name, file, line, launches, threads } = kernel;
  const occupancies = kernel.occupancy.map(
    (occupancy) =>
      html`<p>${describeOccupancy(occupancy)}</p>
        ${occupancyPlot(occupancy)} ${occupancy.advice && html`<p class="advice">${occupancy.advice}</p>`}`,
  );
  return html`<h2>${name}</h2>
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
        ${kernels.length > 0 ? kernels.map(kernelSection) : html`<p>No kernel was launched.</p>`}
      </body>
    </html>`.markup;
}
