import type { LaneSummary, ThreadCoordinates, WarpsData } from '../../common/protocols/debug-protocol';
import { counted } from '../../common/finding-text';
import { formatDim3 } from '../../common/findings';
import { linearOf, samePosition, volumeOf } from '../../common/grid';
import { hexWord } from '../../common/numbers';
import { classes, html, type Html } from './html';
import { focusValue, type View } from './view';

/** Each state has its own shape, so that colour is never the only sign. */
export const LANE_STATES: Record<LaneSummary['state'], { glyph: string; label: string }> = {
  pending: { glyph: '□', label: 'not started' },
  active: { glyph: '●', label: 'active' },
  diverged: { glyph: '○', label: 'diverged' },
  barrier: { glyph: '‖', label: 'at barrier' },
  collective: { glyph: '◇', label: 'in a collective' },
  exited: { glyph: '·', label: 'exited' },
};

const BLOCK_STATES = { pending: 'not started', resident: 'running', finished: 'finished' };

function focusButton(
  id: string,
  flags: Record<string, boolean>,
  label: string,
  target: ThreadCoordinates,
  text: string | number,
): Html {
  return html`<button
    id="${id}"
    class="${classes({ item: true, ...flags })}"
    title="${label}"
    aria-label="${label}"
    aria-pressed="${String(flags.focused)}"
    data-action="focus"
    data-value="${focusValue(target)}"
  >
    ${text}
  </button>`;
}

function blockButtons({ focus, blocks }: WarpsData): Html[] {
  return blocks.map(({ block, state }) => {
    const flags = { block: true, [state]: true, focused: samePosition(block, focus.block) };
    const label = `block ${formatDim3(block)}, ${BLOCK_STATES[state]}`;
    return focusButton(`block-${block.join('-')}`, flags, label, { ...focus, block }, linearOf(block, focus.grid));
  });
}

function warpRow(
  { focus }: WarpsData,
  { state, waitsFor, activeMask, lanes }: WarpsData['warps'][number],
  warp: number,
): Html {
  const buttons = lanes.map(({ thread, state, at }, lane) => {
    const flags = { lane: true, [state]: true, focused: warp === focus.warp && lane === focus.lane };
    const label = `lane ${lane}, thread ${formatDim3(thread)}, ${LANE_STATES[state].label}${at ? `, line ${at.line}` : ''}`;
    return focusButton(`lane-${warp}-${lane}`, flags, label, { ...focus, thread }, LANE_STATES[state].glyph);
  });
  const lines = [...new Set(lanes.flatMap(({ at }) => at?.line ?? []))];
  return html`<div class="warp">
    <div class="caption">
      <b>Warp ${warp}</b><span>${state}</span><span>${lines.length > 0 && `line ${lines.join(', ')}`}</span>
      ${activeMask !== 0 && html`<code title="active mask">${hexWord(activeMask)}</code>`}
    </div>
    <div class="lanes" data-row>${buttons}</div>
    ${waitsFor.map((text) => html`<div class="caption dim">waits for ${text}</div>`)}
  </div>`;
}

export function warpsView(): View {
  return {
    async render(debuggee) {
      const data = await debuggee.request('warpscope/warps', {});
      const { kernel, grid, blockSize } = data.focus;
      const present = new Set<string>(data.warps.flatMap(({ lanes }) => lanes.map(({ state }) => state)));
      const legend = Object.entries(LANE_STATES)
        .filter(([state]) => present.has(state))
        .map(([state, { glyph, label }]) => html`<span><span class="lane ${state}">${glyph}</span> ${label}</span>`);
      const launch = `${kernel}<<<${formatDim3(grid)}, ${formatDim3(blockSize)}>>>`;
      const finished = `${data.finishedBlocks.toLocaleString('en-US')} of ${counted(volumeOf(grid), 'block')} finished`;
      return html`<header class="launch" title="${launch}, ${finished}">
          <code>${launch}</code> <span class="dim">${finished}</span>
        </header>
        <div class="blocks" role="group" aria-label="Blocks" data-items>
          <div data-row>${blockButtons(data)}</div>
        </div>
        <main id="scroller">
          <div role="group" aria-label="Lanes" data-items>
            ${data.warps.map((warp, index) => warpRow(data, warp, index))}
          </div>
        </main>
        <footer>${legend}</footer>`;
    },
  };
}
