// Runs in each view's page. It shows the markup that the extension sends, and reports what the user does.
/* global acquireVsCodeApi, document, window */
import './page.css';

const editor = acquireVsCodeApi();
let shownFocus;
let shownRace;
/** The element that has the keyboard, or had it last. Each drawing replaces it with another of the same id. */
let activeId;

function report(target, value) {
  editor.postMessage({ action: target.dataset.action, value });
}

/** Each group of items is one tab stop; the arrow keys move within it. */
function setTabStop(item) {
  for (const other of item.closest('[data-items]').querySelectorAll('.item')) other.tabIndex = other === item ? 0 : -1;
}

function restoreKeyboard() {
  if (document.activeElement === document.body) document.getElementById(activeId)?.focus({ preventScroll: true });
}

function show(markup) {
  const { scrollTop = 0, scrollLeft = 0 } = document.getElementById('scroller') ?? {};
  document.body.innerHTML = markup;
  document.getElementById('scroller')?.scrollTo(scrollLeft, scrollTop);
  for (const group of document.querySelectorAll('[data-items]')) {
    const item = group.querySelector('.item[aria-pressed="true"]') ?? group.querySelector('.item');
    if (item) setTabStop(item);
  }
  const block = document.querySelector('.block.focused');
  if (block) block.closest('.blocks').scrollLeft = block.offsetLeft - document.body.clientWidth / 2;
  const focused = [...document.querySelectorAll('.item[aria-pressed="true"]')].at(-1);
  if (focused?.id !== shownFocus) focused?.scrollIntoView({ block: 'nearest' });
  shownFocus = focused?.id;
  const raced = document.querySelector('td.raced');
  if (raced?.title !== shownRace) raced?.scrollIntoView({ block: 'center', inline: 'center' });
  shownRace = raced?.title;
  if (document.hasFocus()) restoreKeyboard();
}

const MOVES = { ArrowLeft: [0, -1], ArrowRight: [0, 1], ArrowUp: [-1, 0], ArrowDown: [1, 0] };

function neighbour(item, [down, right]) {
  const rows = [...item.closest('[data-items]').querySelectorAll('[data-row]')];
  const row = item.closest('[data-row]');
  const column = [...row.querySelectorAll('.item')].indexOf(item);
  return rows[rows.indexOf(row) + down]?.querySelectorAll('.item')[column + right];
}

window.addEventListener('message', ({ data }) => typeof data === 'string' && show(data));

window.addEventListener('focus', restoreKeyboard);

document.addEventListener('click', ({ target }) => {
  const source = target.closest('[data-action][data-value]');
  if (source) report(source, source.dataset.value);
});

document.addEventListener('change', ({ target }) => report(target, target.value));

document.addEventListener('focusin', ({ target }) => {
  activeId = target.id;
  if (!target.matches('.item')) return;
  setTabStop(target);
  document.getElementById('detail')?.replaceChildren(target.title);
});

document.addEventListener('keydown', (event) => {
  if (!event.target.matches('.item') || !MOVES[event.key]) return;
  event.preventDefault();
  neighbour(event.target, MOVES[event.key])?.focus();
});

window.addEventListener('DOMContentLoaded', () => editor.postMessage({ action: 'ready' }));
