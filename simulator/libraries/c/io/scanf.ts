import type { Pointer } from '../../../layout/pointers';
import type { NativeTable } from '../../../lir/natives';
import type { LibraryMachine } from '../../../machine/contract/library-machine';
import { DOUBLE, FLOAT } from '../../math/binary';
import type { ByteSource } from '../state/bytes';
import { isSpace, StringSource, takeWhile, toBytes, writeInteger, writeString } from '../state/bytes';
import type { Context } from '../state/context';
import { integerBits } from '../text/format';
import { clampInteger, readFloat, readInteger } from '../text/numerals';
import { ArgumentSlots, withListForms } from '../text/variadic';

interface Directive {
  width?: number;
  length: string;
  /** The letter, or a whole `[...]`. */
  conversion: string;
}

/** Reads one item. Returns what stores it, or nothing where the input does not match. */
type Reader = (
  source: ByteSource,
  directive: Directive,
) => ((machine: LibraryMachine, target: Pointer) => void) | undefined;

function integer(base: number, signed: boolean): Reader {
  return (source, { width, length, conversion }) => {
    const numeral = readInteger(source, base, width);
    const bits = conversion === 'p' ? 64 : integerBits(length);
    return (
      numeral && ((machine, target) => writeInteger(machine, target, clampInteger(numeral.value, signed).value, bits))
    );
  };
}

const floating: Reader = (source, { width, length }) => {
  const numeral = readFloat(source, length ? DOUBLE : FLOAT, width);
  return numeral && (({ checked }, target) => checked[length ? 'writeFloat64' : 'writeFloat32'](target, numeral.value));
};

function text(source: ByteSource, accepts: (character: string) => boolean, width?: number): ReturnType<Reader> {
  const word = takeWhile(source, accepts, width);
  return word ? (machine, target) => writeString(machine, target, word) : undefined;
}

function scanSet(brackets: string): (character: string) => boolean {
  const negated = brackets[1] === '^';
  const ranges = [...brackets.slice(negated ? 2 : 1, -1).matchAll(/([^])(?:-([^]))?/g)];
  return (character) => negated !== ranges.some(([, low, high = low]) => character >= low && character <= high);
}

const READERS: Partial<Record<string, Reader>> = {
  d: integer(10, true),
  i: integer(0, true),
  u: integer(10, false),
  o: integer(8, false),
  x: integer(16, false),
  p: integer(16, false),
  a: floating,
  e: floating,
  f: floating,
  g: floating,
  s: (source, { width }) => text(source, (character) => !isSpace(character), width),
  '[': (source, { width, conversion }) => text(source, scanSet(conversion), width),
  c(source, { width = 1 }) {
    const characters = takeWhile(source, () => true, width);
    return ({ checked }, target) => checked.write(target, toBytes(characters));
  },
};

const DIRECTIVE = /%(\*?)(\d*)(hh|ll|I64|I32|[hlLqjzt]|)(\[\^?[^][^\]]*\]|[^])|[^]/g;

/** With `takesSizes`, as in `scanf_s`, the size of each buffer for text follows its pointer. */
function scan(
  machine: LibraryMachine,
  input: ByteSource,
  template: Pointer,
  rest: Pointer,
  takesSizes: boolean,
): number {
  const slots = new ArgumentSlots(rest);
  const nextTarget = () => machine.checked.readInt64(slots.next());
  let consumed = 0;
  let assigned = 0;
  const source: ByteSource = {
    peek: () => input.peek(),
    skip() {
      input.skip();
      consumed++;
    },
  };
  for (const [whole, suppressed, width, length, conversion] of machine.checked
    .readString(template)
    .matchAll(DIRECTIVE)) {
    if (conversion === 'n') {
      if (!suppressed) writeInteger(machine, nextTarget(), consumed, integerBits(length));
      continue;
    }
    if (conversion ? !'c['.includes(conversion[0]) : isSpace(whole)) takeWhile(source, isSpace);
    if (isSpace(whole)) continue;
    if (source.peek() < 0) return assigned || -1;
    if (!conversion || conversion === '%') {
      if (!takeWhile(source, (character) => character === whole[0], 1)) break;
      continue;
    }
    if (conversion === 'm' || (length && 'cs['.includes(conversion[0]))) machine.unsupported(`scanf's ${whole}`);
    const before = consumed;
    const store = READERS[conversion[0].toLowerCase()]?.(source, {
      width: Number(width) || undefined,
      length,
      conversion,
    });
    if (!store) break;
    if (suppressed) continue;
    const target = nextTarget();
    if (takesSizes && 'cs['.includes(conversion[0])) {
      const size = machine.checked.readInt32(slots.next()) >>> 0;
      if (consumed - before + Number(conversion !== 'c') > size) {
        if (size > 0) writeString(machine, target, '');
        break;
      }
    }
    store(machine, target);
    assigned++;
  }
  return assigned;
}

export function scanfFunctions({ machine, streams }: Context): NativeTable {
  const family = (suffix: '' | '_s'): NativeTable => {
    const from = (source: ByteSource, template: Pointer, rest: Pointer) =>
      scan(machine, source, template, rest, suffix === '_s');
    return {
      [`scanf${suffix}`]: (template: Pointer, rest: Pointer) => from(streams.standard.stdin, template, rest),
      [`fscanf${suffix}`]: (file: Pointer, template: Pointer, rest: Pointer) => from(streams.get(file), template, rest),
      [`sscanf${suffix}`]: (input: Pointer, template: Pointer, rest: Pointer) =>
        from(new StringSource(machine, input), template, rest),
    };
  };
  return withListForms(machine, { ...family(''), ...family('_s') });
}
