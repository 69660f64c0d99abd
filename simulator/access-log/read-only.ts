import { ENTRY, entryOf } from '../layout/objects';
import { idOf } from '../layout/pointers';
import type { LirFunction, Operand } from '../lir/lir';
import type { MemoryObject } from '../machine/contract/objects';
import type { Launch } from '../machine/device/launch';
import type { Memory } from '../machine/memory/memory';
import type { Plugin } from '../machine/plugin';
import type { Subject } from '../translate/instrument';
import { INTEREST } from './entries';
import type { Footprint } from './footprint';
import { footprintOf } from './footprint';
import type { AccessLog } from './log';

/** Tells generated code and the log's readers which objects the running launch only reads. It hears after the log. */
export class ReadOnlyObjects implements Plugin {
  private readonly footprints = new WeakMap<Subject, Footprint>();
  private marked: MemoryObject[] = [];

  constructor(
    private readonly memory: Memory,
    private readonly log: AccessLog | undefined,
  ) {}

  probes(fn: LirFunction, subject: Subject): undefined {
    if (subject.isKernel && !this.log?.wantsEveryReadOf(subject)) this.footprints.set(subject, footprintOf(fn));
  }

  launchStarted(launch: Launch): void {
    this.launchEnded();
    const written = this.writtenBy(launch)?.map(({ pointer }) => pointer);
    const read = written && this.objectsOf(launch, this.footprints.get(launch.routine)?.read);
    this.marked = read?.filter(({ pointer }) => !written?.includes(pointer)) ?? [];
    for (const object of this.marked) this.mark(object, this.log?.isWanted(object) ? INTEREST.some : INTEREST.none);
  }

  launchEnded(): void {
    for (const object of this.marked.splice(0)) this.mark(object, INTEREST.all);
  }

  /** Nothing where it could be any object. */
  writtenBy(launch: Launch): MemoryObject[] | undefined {
    // The footprint is taken when the kernel is compiled.
    void launch.routine.compiled;
    return this.objectsOf(launch, this.footprints.get(launch.routine)?.written);
  }

  private objectsOf({ context }: Launch, roots: Set<Operand> | undefined): MemoryObject[] | undefined {
    const { memory } = this;
    const pointerOf = (root: Operand): bigint =>
      root.kind === 'special'
        ? memory.view.getBigInt64(context.address + root.offset, true)
        : root.kind === 'constant'
          ? root.bits
          : 0n;
    return roots && [...roots].flatMap((root) => memory.objectOf(pointerOf(root)) ?? []);
  }

  private mark({ pointer }: MemoryObject, interest: number): void {
    this.memory.bytes[entryOf(idOf(pointer)) + ENTRY.interest] = interest;
  }
}
