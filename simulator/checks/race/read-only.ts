import type { Operand } from '../../lower/lir';
import type { DeviceListener } from '../../machine/events';
import type { Launch } from '../../machine/launch';
import { ENTRY, INTEREST } from '../../machine/layout';
import type { Memory } from '../../machine/memory';
import { entryOf, idOf } from '../../machine/memory';
import type { MemoryObject } from '../../machine/objects';

/** Tells generated code and the race checker which objects the running launch only reads. */
export class ReadOnlyObjects implements DeviceListener {
  private marked: MemoryObject[] = [];

  constructor(
    private readonly memory: Memory,
    private readonly streamsCare: (object: MemoryObject) => boolean,
  ) {}

  launchStarted({ routine }: Launch): void {
    this.launchEnded();
    const { footprint } = routine.compiled;
    if (!footprint?.written) return;
    const objectsOf = (roots: Set<Operand>): MemoryObject[] =>
      [...roots].flatMap((root) => {
        const pointer =
          root.kind === 'constant'
            ? root.bits
            : root.kind === 'special'
              ? this.memory.view.getBigInt64(root.offset, true)
              : 0n;
        return this.memory.objectOf(pointer) ?? [];
      });
    const written = new Set(objectsOf(footprint.written).map(({ pointer }) => pointer));
    this.marked = objectsOf(footprint.read).filter(({ pointer }) => !written.has(pointer));
    for (const object of this.marked) this.mark(object, this.streamsCare(object) ? INTEREST.streams : INTEREST.none);
  }

  launchEnded(): void {
    for (const object of this.marked.splice(0)) this.mark(object, INTEREST.all);
  }

  private mark({ pointer }: MemoryObject, interest: number): void {
    this.memory.bytes[entryOf(idOf(pointer)) + ENTRY.interest] = interest;
  }
}
