import { alignUp } from '../../../common/numbers';
import type { Environment } from '../../codegen/wasm';
import { CORE } from '../../layout/context';
import { FRAME } from '../../layout/frames';
import type { NativeFunction } from '../../lir/natives';
import type { Routine } from '../../translate/routines';
import type { Memory } from './memory';

const FIRST_SCOPED_LIMIT = 1 << 15;
const FRAME_CHUNK = 1 << 20;

/** What one thread of the simulator needs to run generated code: its function table, its frames and its scoped ids. */
export class Core {
  readonly address: number;
  readonly environment: Environment;
  private spareFrames = { next: 0, end: 0 };

  constructor(private readonly memory: Memory) {
    this.address = memory.reserveZeroed(CORE.bytes, 64, 'the tables of functions');
    const table = new WebAssembly.Table({ element: 'anyfunc', initial: 1024 });
    this.environment = { memory: memory.wasm, table, isLarge: memory.isLarge };
    const { first, count } = memory.scopedIds;
    memory.set(this.address + CORE.scopedFirst, first);
    memory.set(this.address + CORE.scopedCursor, first);
    memory.set(this.address + CORE.scopedLimit, first + Math.min(FIRST_SCOPED_LIMIT, count));
  }

  /** Compiles a host function if need be, and lets generated code call it without asking. */
  makeCallable(routine: Routine): NativeFunction {
    const { entry } = routine.compiled;
    this.memory.set(this.address + CORE.compiledRoutines + 4 * routine.index, 1);
    return entry;
  }

  /** Frames are never given back to the heap; generated code keeps each routine's free ones in a list. */
  newFrame(routine: Routine): number {
    const { size, align } = routine.compiled.frame ?? { size: FRAME.bytes, align: 64 };
    if (alignUp(this.spareFrames.next, align) + size > this.spareFrames.end) {
      const bytes = Math.max(size, FRAME_CHUNK);
      const next = this.memory.reserve(bytes, Math.max(align, 1024), `the threads' registers and local variables`);
      this.spareFrames = { next, end: next + bytes };
    }
    const frame = alignUp(this.spareFrames.next, align);
    this.spareFrames.next = frame + size;
    return frame;
  }

  /** Widens the circle of scoped ids once half are in use. False where that is no longer possible. */
  makeRoomForScopedIds(): boolean {
    const { memory, address } = this;
    const { first, count } = memory.scopedIds;
    const circle = memory.get(address + CORE.scopedLimit) - first;
    const live = memory.get(address + CORE.scopedLive);
    if (live > circle / 2 && circle < count) memory.set(address + CORE.scopedLimit, first + 2 * circle);
    return live < count - 2;
  }
}
