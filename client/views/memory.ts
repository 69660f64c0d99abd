import type { MemoryCell, MemoryData, MemoryQuery } from '../../common/protocols/debug-protocol';
import { describeThread } from '../../common/protocols/focus-syntax';
import { Changes } from './changes';
import { classes, html, type Html } from './html';
import type { View } from './view';

type ArrayData = NonNullable<MemoryData['array']>;

/** As many as page.css has classes for. */
const HEAT_LEVELS = 10;

function describeCell(
  index: number,
  { text, bank, unwritten, writer, racers, inFlightFrom }: MemoryCell,
  earlier: string | undefined,
): string {
  return [
    unwritten ? `[${index}] was never written` : `[${index}] = ${text}`,
    inFlightFrom && `in flight from the copy at line ${inFlightFrom}`,
    racers && `raced for by ${racers.map(describeThread).join(' and ')}`,
    earlier !== undefined && `was ${earlier || 'unwritten'}`,
    bank !== undefined && `bank ${bank}`,
    writer && `written by ${describeThread(writer)}${writer.line ? ` at line ${writer.line}` : ''}`,
  ]
    .filter(Boolean)
    .join(', ');
}

function rangeOf({ cells }: ArrayData): { low: number; high: number } | undefined {
  const values = cells.flatMap(({ value, unwritten }) => (value === undefined || unwritten ? [] : [value]));
  return values.length > 0 ? { low: Math.min(...values), high: Math.max(...values) } : undefined;
}

function grid(array: ArrayData, heatMap: boolean, changes: Changes): Html {
  const { address, first, width } = array;
  const { low = 0, high = 0 } = rangeOf(array) ?? {};
  const cells = array.cells.map((cell, offset) => {
    const { text, value, unwritten, racers, inFlightFrom } = cell;
    const index = first + offset;
    const earlier = changes.note(`${address} ${array.type} ${index}`, unwritten ? '' : text);
    const level = Math.round((((value ?? low) - low) / (high - low || 1)) * (HEAT_LEVELS - 1));
    const heat = heatMap && !unwritten && value !== undefined;
    const label = describeCell(index, cell, earlier);
    return html`<td
      id="cell-${index}"
      class="${classes({ item: true, changed: earlier !== undefined, unwritten, raced: racers, flying: inFlightFrom, [`heat-${level}`]: heat })}"
      title="${label}"
      aria-label="${label}"
    >
      ${heatMap && !unwritten ? !heat && '!' : text}
    </td>`;
  });
  const rows = Array.from({ length: Math.ceil(cells.length / width) }, (_, row) => {
    const label = array.type.includes('][') ? first / width + row : first + row * width;
    return html`<tr data-row>
      <th scope="row">${label}</th>
      ${cells.slice(row * width, (row + 1) * width)}
    </tr>`;
  });
  const columns = Array.from(
    { length: width },
    (_, column) => html`<th scope="col">${heatMap && column % 4 ? '' : column}</th>`,
  );
  return html`<table class="${classes({ cells: true, heat: heatMap })}" role="grid" data-items>
    <thead>
      <tr>
        <th class="corner"></th>
        ${columns}
      </tr>
    </thead>
    <tbody>
      ${rows}
    </tbody>
  </table>`;
}

function summary(array: ArrayData, heatMap: boolean): Html {
  const { space, type, page, pages, first, cells } = array;
  const raced = cells.findIndex(({ racers }) => racers);
  const flying = cells.filter(({ inFlightFrom }) => inFlightFrom).length;
  const range = heatMap && rangeOf(array);
  const short = (value: number): number => Number(value.toPrecision(5));
  const turn = (to: number, label: string, glyph: string): Html =>
    html`<button
      id="${label}"
      class="icon"
      aria-label="${label} page"
      data-action="page"
      data-value="${to}"
      ${(to < 0 || to >= pages) && 'disabled'}
    >
      ${glyph}
    </button>`;
  return html`<span>${space.replace('-', ' ')} <code>${type}</code></span>
    ${raced >= 0 && html`<span class="badge">race at [${first + raced}]</span>`}
    ${flying > 0 && html`<span class="flying">${flying} in flight</span>`}
    ${range && html`<span>${short(range.low)} <span class="scale"></span> ${short(range.high)}</span>`}
    ${pages > 1 && html`<span>${turn(page - 1, 'Previous', '‹')} page ${page + 1} of ${pages} ${turn(page + 1, 'Next', '›')}</span>`}`;
}

export function memoryView(): View {
  let query: MemoryQuery = {};
  let heatMap = false;
  const changes = new Changes();
  let isPicked = false;
  const show =
    (picked: boolean) =>
    (expression: string): void => {
      query = { expression: expression.trim() };
      isPicked = picked;
    };
  return {
    worksOnHost: true,
    turnToRace: () => (query = {}),
    actions: {
      show: show(false),
      pick: show(true),
      width: (text) => (query = { ...query, width: Number(text) || undefined, page: undefined }),
      page: (text) => (query.page = Number(text)),
      style: (value) => (heatMap = value === 'heat'),
    },
    async render(debuggee) {
      let data = await debuggee.request('warpscope/memory', query);
      // An array that was picked in another function, or another program, gives way for as long as it is out of scope.
      if (isPicked && !data.array) data = await debuggee.request('warpscope/memory', {});
      const { epoch, choices, expression, array, problem } = data;
      changes.beginStop(epoch);
      const choice = (name: string): Html =>
        html`<button
          id="choice-${name}"
          class="choice"
          aria-pressed="${String(name === expression)}"
          data-action="pick"
          data-value="${name}"
        >
          ${name}
        </button>`;
      return html`<header>
          ${choices.map(choice)}
          <input
            id="expression"
            class="wide"
            aria-label="Array or pointer"
            placeholder="p[0]@64"
            value="${!choices.includes(expression) && expression}"
            data-action="show"
          />
          <input
            id="width"
            class="narrow"
            aria-label="Cells in a row"
            title="Cells in a row"
            value="${array?.width}"
            data-action="width"
          />
          <select id="style" aria-label="Style" data-action="style">
            <option value="table">Table</option>
            <option value="heat" ${heatMap && 'selected'}>Heat map</option>
          </select>
        </header>
        <main id="scroller">
          ${array ? grid(array, heatMap, changes) : html`<p class="dim">Nothing to show: ${problem}.</p>`}
        </main>
        <footer>${array && summary(array, heatMap)}<span id="detail" aria-live="polite"></span></footer>`;
    },
  };
}
