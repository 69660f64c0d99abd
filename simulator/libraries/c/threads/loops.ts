// Shares out the iterations of OpenMP's loops. Clang numbers them from the lower bound in steps of one.
import type { Pointer } from '../../../layout/pointers';
import type { NativeTable } from '../../../lir/natives';
import type { Value } from '../../../machine/contract/library-machine';
import type { Context } from '../state/context';
import type { Steps } from '../state/waits';
import { TURN } from '../state/waits';
import type { Member, Teams } from './teams';
import { SCHEDULES } from './teams';

/** Clang's numbers for schedules. An ordered loop adds `ORDERED`, and the high bits hold modifiers. */
const CODES = { chunked: 33, static: 34, dynamic: 35, guided: 36, runtime: 37, balanced: 45 };
const ORDERED = 32;
/** For this many chunks each member lets the others have one before it takes its next, so that all get work. */
const FAIR_CHUNKS = 256;

interface Range {
  first: number;
  count: number;
}

/** A loop whose members ask for one chunk after another. */
interface SharedLoop {
  readonly lower: number;
  readonly count: number;
  readonly kind: number;
  /** 0 for one block to each member. */
  readonly chunk: number;
  handedOut: number;
  /** The iteration whose ordered part is due. */
  due: number;
}

interface Progress {
  readonly loop: SharedLoop;
  chunks: number;
  iteration: number;
}

/** As in libgomp, the first members get one more where the count does not divide. */
function blockOf(count: number, { number, team: { size } }: Member): Range {
  const [share, extra] = [Math.floor(count / size), count % size];
  return { first: number * share + Math.min(number, extra), count: share + Number(number < extra) };
}

function nextChunk({ loop, chunks }: Progress, member: Member): Range {
  const { count, kind, chunk, handedOut } = loop;
  const { size } = member.team;
  if (kind === SCHEDULES.dynamic || kind === SCHEDULES.guided) {
    const left = count - handedOut;
    const taken = Math.min(Math.max(chunk, 1, kind === SCHEDULES.guided ? Math.ceil(left / size) : 0), left);
    loop.handedOut += taken;
    return { first: handedOut, count: taken };
  }
  if (chunk === 0) return chunks === 0 ? blockOf(count, member) : { first: count, count: 0 };
  const first = (chunks * size + member.number) * chunk;
  return { first, count: Math.min(chunk, count - first) };
}

function scheduleOf(code: number, chunk: number, member: Member): { kind: number; chunk: number } {
  const bits = code & 0xffff;
  const plain = bits > 2 * ORDERED ? bits - ORDERED : bits;
  if (plain === CODES.runtime) return member.settings.schedule;
  if (plain === CODES.dynamic) return { kind: SCHEDULES.dynamic, chunk };
  if (plain === CODES.guided) return { kind: SCHEDULES.guided, chunk };
  return {
    kind: SCHEDULES.static,
    chunk: plain === CODES.chunked || plain === CODES.balanced ? Math.max(chunk, 1) : 0,
  };
}

export function loopFunctions({ machine, threads }: Context, teams: Teams): NativeTable {
  const { checked } = machine;
  const running = new WeakMap<Member, Progress>();

  function* awaitOrder(): Steps {
    const progress = running.get(teams.member);
    if (!progress) return;
    const describe = () => `waits for the ordered part of iteration ${progress.loop.due} of an OpenMP loop`;
    yield* threads.until({ describe, isOver: () => progress.loop.due === progress.iteration });
    threads.observer.acquired(progress.loop);
  }

  function forCounter(suffix: string): NativeTable {
    const bits = 8 * parseInt(suffix);
    const numberOf = (value: Value) => Number(suffix.endsWith('u') ? BigInt.asUintN(bits, BigInt(value)) : value);
    const read = (at: Pointer) => numberOf(bits === 32 ? checked.readInt32(at) : checked.readInt64(at));
    const write = (at: Pointer, value: number) =>
      bits === 32 ? checked.writeInt32(at, value) : checked.writeInt64(at, BigInt(value));

    return {
      [`__kmpc_for_static_init_${suffix}`](
        ...[, , code, isLast, lowerAt, upperAt, strideAt, , given]: [
          Pointer,
          number,
          number,
          Pointer,
          Pointer,
          Pointer,
          Pointer,
          Value,
          Value,
        ]
      ) {
        const { member } = teams;
        const lower = read(lowerAt);
        const count = Math.max(read(upperAt) - lower + 1, 0);
        const chunk = Math.min(scheduleOf(code, Number(given), member).chunk, count);
        const own = chunk > 0 ? { first: member.number * chunk, count: chunk } : blockOf(count, member);
        const hasLast =
          chunk > 0
            ? Math.floor((count - 1) / chunk) % member.team.size === member.number
            : own.count > 0 && own.first + own.count === count;
        checked.writeInt32(isLast, Number(hasLast));
        write(lowerAt, lower + own.first);
        write(upperAt, lower + own.first + own.count - 1);
        write(strideAt, chunk > 0 ? chunk * member.team.size : count);
      },
      [`__kmpc_dispatch_init_${suffix}`](...[, , code, from, to, , chunk]: [Pointer, number, number, ...Value[]]) {
        const { member } = teams;
        const lower = numberOf(from);
        const count = Math.max(numberOf(to) - lower + 1, 0);
        const schedule = scheduleOf(code, Number(chunk), member);
        const { state: loop } = teams.share(() => ({ lower, count, ...schedule, handedOut: 0, due: 0 }));
        running.set(member, { loop, chunks: 0, iteration: 0 });
      },
      [`__kmpc_dispatch_next_${suffix}`]: threads.waiting(function* (
        ...[, , isLast, lowerAt, upperAt, strideAt]: [Pointer, number, ...Pointer[]]
      ) {
        const { member } = teams;
        const progress = running.get(member);
        if (!progress) return 0;
        if (member.team.size > 1 && progress.chunks > 0 && progress.chunks < FAIR_CHUNKS) yield TURN;
        const { first, count } = nextChunk(progress, member);
        if (count <= 0) return 0;
        const { loop } = progress;
        Object.assign(progress, { chunks: progress.chunks + 1, iteration: first });
        checked.writeInt32(isLast, Number(first + count === loop.count));
        write(lowerAt, loop.lower + first);
        write(upperAt, loop.lower + first + count - 1);
        write(strideAt, 1);
        return 1;
      }),
      // Each iteration of an ordered loop ends with this, whether or not it had an ordered part.
      [`__kmpc_dispatch_fini_${suffix}`]: threads.waiting(function* () {
        yield* awaitOrder();
        const progress = running.get(teams.member);
        if (!progress) return;
        threads.observer.released(progress.loop);
        progress.loop.due = ++progress.iteration;
      }),
    };
  }

  return {
    ...Object.assign({}, ...['4', '4u', '8', '8u'].map(forCounter)),
    __kmpc_ordered: threads.waiting(awaitOrder),
    __kmpc_dispatch_deinit: () => void running.delete(teams.member),
  };
}
