import type { LanesData, LanesQuery } from '../../common/protocols/debug-protocol';
import { formatDim3 } from '../../common/findings';
import { linearOf, samePosition, WARP_SIZE } from '../../common/grid';
import { Changes } from './changes';
import { classes, html, type Html } from './html';
import { focusValue, type View } from './view';
import { LANE_STATES } from './warps';

function cell(text: string | null, earlier: string | undefined): Html {
  if (text === null) return html`<td class="dim">–</td>`;
  if (text.startsWith('<')) return html`<td class="dim" title="${text.slice(1, -1)}">!</td>`;
  if (text === '?') return html`<td class="dim" title="never written">?</td>`;
  return earlier === undefined
    ? html`<td>${text}</td>`
    : html`<td class="changed" title="was ${earlier === '?' ? 'unwritten' : earlier || 'not in scope'}">${text}</td>`;
}

/** What the user has added comes first, where it is in sight. */
function lastFirst<T>(items: T[], count: number): T[] {
  return [...items.slice(items.length - count), ...items.slice(0, items.length - count)];
}

function threadRow(
  { focus, columns }: LanesData,
  row: LanesData['rows'][number],
  added: number,
  changes: Changes,
): Html {
  const { thread, state, line, cells, racesIn } = row;
  const block = racesIn ?? focus.block;
  const isElsewhere = !samePosition(block, focus.block);
  const target = focusValue({ block, thread });
  const focused = !isElsewhere && samePosition(thread, focus.thread);
  const warp = Math.floor(linearOf(thread, focus.blockSize) / WARP_SIZE);
  const badge =
    racesIn && html`<span class="badge">race, ${isElsewhere ? `block ${formatDim3(block)}` : `warp ${warp}`}</span>`;
  const values = cells.map((text, index) =>
    cell(text, changes.note(`${focus.kernel}${target}${columns[index]}`, text ?? '')),
  );
  return html`<tr class="${classes({ focused, raced: racesIn })}" data-row data-action="focus" data-value="${target}">
    <th scope="row">
      <button
        id="${isElsewhere && 'other-'}thread-${thread.join('-')}"
        class="item"
        aria-pressed="${String(focused)}"
        title="${LANE_STATES[state].label}"
      >
        <span class="lane ${state}">${LANE_STATES[state].glyph}</span> ${formatDim3(thread)} ${badge}
      </button>
    </th>
    <td class="dim">${line}</td>
    ${lastFirst(values, added)}
  </tr>`;
}

export function lanesView(): View {
  const query: LanesQuery = { expressions: [], across: 'warp' };
  const changes = new Changes();

  function heading(name: string, index: number, { length }: string[]): Html {
    const removable = index >= length - query.expressions.length;
    const remove = html`<button
      class="icon"
      aria-label="Remove ${name}"
      title="Remove"
      data-action="remove"
      data-value="${name}"
    >
      ×
    </button>`;
    return html`<th scope="col">${name}${removable && remove}</th>`;
  }

  return {
    actions: {
      add: (text) => (query.expressions = [...new Set([...query.expressions, text.trim()])].filter(Boolean)),
      remove: (text) => (query.expressions = query.expressions.filter((expression) => expression !== text)),
      across: (value) => (query.across = value === 'block' ? 'block' : 'warp'),
    },
    async render(debuggee) {
      const added = query.expressions.length;
      const data = await debuggee.request('warpscope/lanes', query);
      changes.beginStop(data.epoch);
      return html`<header>
          <select id="across" aria-label="Threads to show" data-action="across">
            <option value="warp">Warp ${data.focus.warp}</option>
            <option value="block" ${query.across === 'block' && 'selected'}>Whole block</option>
          </select>
          <input
            id="expression"
            class="wide"
            aria-label="Add an expression"
            placeholder="Add an expression"
            data-action="add"
          />
        </header>
        <main id="scroller">
          <table data-items>
            <thead>
              <tr>
                <th scope="col" class="corner">Thread</th>
                <th scope="col">Line</th>
                ${lastFirst(data.columns.map(heading), added)}
              </tr>
            </thead>
            <tbody>
              ${data.rows.map((row) => threadRow(data, row, added, changes))}
            </tbody>
          </table>
        </main>`;
    },
  };
}
