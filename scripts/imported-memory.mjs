// Has a WebAssembly module import its memory, so that whoever starts it can set a limit.

const [IMPORTS, MEMORIES] = [2, 5];
const HEADER_BYTES = 8;

function readNumber(bytes, start) {
  let [value, end] = [0, start];
  do value += (bytes[end] & 127) * 128 ** (end - start);
  while (bytes[end++] & 128);
  return [value, end];
}

const number = (value) => (value < 128 ? [value] : [(value & 127) | 128, ...number(value >>> 7)]);
const name = (text) => [text.length, ...Buffer.from(text)];

/** The import's module is `memory`, and its name is the number of pages that it needs at the start. */
export function withImportedMemory(bytes) {
  const sections = [];
  for (let at = HEADER_BYTES; at < bytes.length;) {
    const [size, start] = readNumber(bytes, at + 1);
    sections.push({ id: bytes[at], body: bytes.subarray(start, (at = start + size)) });
  }
  const [imports, memories] = [IMPORTS, MEMORIES].map((wanted) => sections.find(({ id }) => id === wanted));
  const [count, rest] = readNumber(imports.body, 0);
  const [pages] = readNumber(memories.body, 2);
  const added = [...name('memory'), ...name(String(pages)), 2, 0, ...number(pages)];
  imports.body = Buffer.from([...number(count + 1), ...imports.body.subarray(rest), ...added]);
  const kept = sections.filter((section) => section !== memories);
  return Buffer.concat([
    bytes.subarray(0, HEADER_BYTES),
    ...kept.flatMap(({ id, body }) => [Buffer.from([id, ...number(body.length)]), body]),
  ]);
}
