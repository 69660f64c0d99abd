// Follows values that were never written. Every object has a shadow byte for each of its bytes, and registers have
// shadow registers. In memory the shadow is inverted, so that untouched pages mean "never written".
import type { Place } from '../../../common/findings';
import type { Location } from '../../ir/locations';
import { CONTEXT } from '../../layout/context';
import { firstLane } from '../../layout/lanes';
import type { Side } from '../../layout/objects';
import { WRITTEN } from '../../layout/objects';
import type { Pointer } from '../../layout/pointers';
import { idOf, wordIndex } from '../../layout/pointers';
import { WARP } from '../../layout/warps';
import type { LirFunction, Register, Signature } from '../../lir/lir';
import { BYTES } from '../../lir/lir';
import type { NativeTable } from '../../lir/natives';
import type { ValueType } from '../../lir/operators';
import type { MemoryObject } from '../../machine/contract/objects';
import { argumentParts } from '../../machine/device/arguments';
import { sourceLane } from '../../machine/device/collectives';
import type { Briefing, Meeting } from '../../machine/device/events';
import type { DeviceKernel } from '../../machine/device/kernels';
import type { Launch } from '../../machine/device/launch';
import type { Warp } from '../../machine/device/warp';
import type { Machine } from '../../machine/machine';
import { declarationOfSlot, staticVariable } from '../../machine/memory/declarations';
import type { Output, Plugin } from '../../machine/plugin';
import type { Probes } from '../../passes/probes';
import type { ProbeTools, Subject } from '../../translate/instrument';
import type { Routine } from '../../translate/routines';
import type { Described } from '../support/wording';
import { describeElement, describeObject } from '../support/wording';
import type { Use } from './origins';
import { describeOutput, describeUse, Origins, UNTRACED } from './origins';
import { shadowProbes, TRACE } from './probes';
import { addShadowRegisters, REPORT, shadowedSignature } from './shadow-registers';

/** Where a computed value is a result. In the others it may be scratch that is thrown away. */
const RESULT_SPACES = new Set(['global', 'managed', 'pinned', 'device-heap', 'host-heap', 'host-static']);

const scratch = new BigInt64Array(1);
const scratchBytes = new Uint8Array(scratch.buffer);

type View = Pick<
  Machine,
  | 'settings'
  | 'memory'
  | 'source'
  | 'sites'
  | 'routines'
  | 'isSampled'
  | 'launch'
  | 'position'
  | 'userSite'
  | 'who'
  | 'place'
  | 'placeOnDevice'
  | 'report'
  | 'needsOrder'
>;

export class InitChecker implements Plugin {
  readonly needsShadows = true;
  readonly natives: NativeTable = {
    // A load has met unwritten bytes. These return their shadow with an origin in each.
    [TRACE.i32]: (site: number, where: bigint, shadow: number) => Number(this.traceBytes(site, where, BigInt(shadow))),
    [TRACE.i64]: (site: number, where: bigint, shadow: bigint) => this.traceBytes(site, where, shadow),
    [REPORT]: (use: Use) => (shadow: number | bigint, target?: Pointer) => this.reportShadow(use, shadow, target),
  };
  private readonly origins = new Origins(() => this.machine.needsOrder());
  private readonly snapshots = new WeakMap<Uint8Array, Uint8Array>();
  /** For a launch with an argument that was never written, a kernel is translated again with shadows for its parameters. */
  private readonly variants = new Map<DeviceKernel, Routine>();
  /** By site and object, to keep repeated copies of padding cheap. */
  private readonly traced = new Map<number, number>();
  /** The same by the user's site, for one launch: a library's kernel has no such site, and takes the place of its launch. */
  private readonly tracedInLibrary = new Map<number, Map<number, number>>();

  constructor(private readonly machine: View) {}

  /** In the buffers of an entry even a mere copy counts, so its origin has to be known. */
  get checksOutput(): boolean {
    return this.machine.settings.entry !== undefined;
  }

  finishing(fn: LirFunction, subject: Subject): void {
    const isVariant = [...this.variants.values()].some((variant) => variant === subject);
    addShadowRegisters(fn, subject.side, this, isVariant);
  }

  signature(signature: Signature): Signature {
    return shadowedSignature(signature);
  }

  probes(_fn: LirFunction, _subject: Subject, tools: ProbeTools): Probes {
    return shadowProbes(tools);
  }

  launchPrepared(launch: Launch): void {
    const { kernel, request, context, structCopies } = launch;
    const { memory, routines } = this.machine;
    this.tracedInLibrary.clear();
    const shadows = request.args.map((bytes) => this.snapshots.get(bytes));
    shadows.forEach(
      (shadow, index) =>
        shadow && structCopies[index] && memory.shadowOf(structCopies[index], shadow.length)?.set(shadow),
    );
    if (!shadows.some((shadow, index) => shadow && !structCopies[index])) return;
    launch.routine = this.variants.get(kernel) ?? routines.add('device', { fn: kernel.fn });
    this.variants.set(kernel, launch.routine);
    for (const { index, start, end, offset } of argumentParts(kernel)) {
      const address = context.address + CONTEXT.parameterShadows + offset;
      memory.view.setBigInt64(address, 0n);
      memory.bytes.set(shadows[index]?.subarray(start, end).map((byte) => ~byte) ?? [], address);
    }
  }

  /** The shadow that a register has until it is first assigned. */
  initialShadow({ promotedFrom }: Register, type: ValueType, side: Side, reads: Location[]): bigint {
    const { source } = this.machine;
    const object = promotedFrom?.variable && {
      ...declarationOfSlot(promotedFrom, side, source),
      size: promotedFrom.size,
    };
    const describe = () => ({ object, reads: reads.map((at) => ({ ...source.placeOf(at), message: 'read here' })) });
    const code =
      object && reads.length > 0
        ? this.origins.codeOf(JSON.stringify([object.place, object.name, reads[0].line]), describe)
        : UNTRACED;
    return BigInt.asUintN(8 * BYTES[type], BigInt(code) * 0x0101010101010101n);
  }

  /** Variables with static storage, and what the libraries set up for themselves, start out written. */
  allocated({ pointer, size, allocator }: MemoryObject, isUntouched: boolean): void {
    if (!allocator || !isUntouched) this.machine.memory.shadowOf(pointer, size)?.fill(allocator ? 0 : WRITTEN);
  }

  unshadowed(object: MemoryObject): void {
    const place = this.machine.place();
    this.machine.report({
      rule: 'run.unchecked',
      severity: 'warning',
      message: `memory is short, so values that were never written go unnoticed in ${describeObject(object, object.place ?? place)}`,
      help: 'the results and the other checks are not affected. A smaller problem gets this check too.',
      place: object.place ?? place,
    });
  }

  briefing(briefing: Briefing): void {
    briefing.origins = this.origins.codes;
  }

  /** The first reading of an unwritten value names its origin, so a worker may only meet those that have a code. */
  briefed({ origins }: Briefing): void {
    this.origins.codes = origins as Origins['codes'];
  }

  meeting(warp: Warp, { collective, lanes, isPlain }: Meeting): void {
    if (isPlain) return;
    const { words } = this.machine.memory;
    const column = wordIndex(warp.record + WARP.valueShadow);
    let isWritten = lanes === -1 || !collective.source;
    for (let word = column; isWritten && word < column + 64; word++) isWritten = words[word] === 0;
    if (isWritten) return;
    const before = words.slice(column, column + 64);
    const unwritten = (lane: number): number => before[2 * lane] || before[2 * lane + 1];
    let any = 0;
    for (let rest = collective.source ? 0 : lanes; rest !== 0; rest &= rest - 1) any ||= unwritten(firstLane(rest));
    for (let rest = lanes; rest !== 0; rest &= rest - 1) {
      const lane = firstLane(rest);
      const source = collective.source ? sourceLane(warp, collective, lane) : -1;
      const isPresent = source >= 0 && (lanes & (1 << source)) !== 0;
      if (source >= 0 && !isPresent)
        any ||= Math.imul(this.absentLane(warp, collective.name, lane, source), 0x01010101);
      words[column + 2 * lane] = isPresent ? before[2 * source] : any;
      words[column + 2 * lane + 1] = isPresent ? before[2 * source + 1] : any;
    }
  }

  written(pointer: Pointer, size: number): void {
    this.machine.memory.shadowOf(pointer, size)?.fill(WRITTEN);
  }

  copied(target: Pointer, source: Pointer, size: number): void {
    const { memory } = this.machine;
    const [copied, original] = [memory.shadowOf(target, size), memory.shadowOf(source, size)];
    if (!copied || !original) return void copied?.fill(WRITTEN);
    memory.bytes.copyWithin(copied.byteOffset, original.byteOffset, original.byteOffset + size);
    // Untraced bytes would otherwise be blamed on the object that they were copied to.
    const first = size < 16 ? -1 : copied.indexOf(0);
    const object = first < 0 ? undefined : memory.objectOf(source);
    if (!object || (!object.allocator && !object.name)) return;
    const code = this.codeOfRead(object, Number(source - object.pointer) + first, 0, this.machine.place(), 'copied');
    for (let index = first; index < size; index++) if (copied[index] === 0) copied[index] = ~code;
  }

  /** Raw bytes may be a struct with padding, so they count only where none was written. */
  used(pointer: Pointer, size: number, isRaw: boolean): void {
    const shadow = this.machine.memory.shadowOf(pointer, size);
    if (!shadow || (isRaw && shadow.includes(WRITTEN))) return;
    let offset = 0;
    while (offset < size && shadow[offset] === WRITTEN) offset++;
    if (offset === size) return;
    const object = this.machine.memory.objectOf(pointer);
    const code = ~shadow[offset] & 0xff;
    const traced =
      code === UNTRACED && object
        ? this.codeOfRead(object, Number(pointer - object.pointer) + offset, 1, this.machine.place())
        : code;
    this.report(traced, 'is passed to a library function');
  }

  snapshot(pointer: Pointer, bytes: Uint8Array): void {
    const shadow = this.machine.memory.shadowOf(pointer, bytes.length);
    if (shadow?.some((byte) => byte !== WRITTEN)) this.snapshots.set(bytes, shadow.slice());
  }

  output({ pointer, span, count, isWanted, offsetAt, sizeAt, nameAt }: Output): void {
    const { machine } = this;
    const shadow = machine.memory.shadowOf(pointer, span);
    if (!shadow || shadow.every((byte) => byte === WRITTEN)) return;
    const byCode = new Map<number, { first: number; elements: number }>();
    for (let index = 0; index < count; index++) {
      let offset = offsetAt(index);
      const end = offset + sizeAt(index);
      while (offset < end && shadow[offset] === WRITTEN) offset++;
      if (offset === end) continue;
      const code = ~shadow[offset] & 0xff;
      const met = byCode.get(code) ?? { first: index, elements: 0 };
      met.elements++;
      byCode.set(code, met);
    }
    for (const [code, { first, elements }] of byCode) {
      const origin = this.origins.get(code) ?? { object: machine.memory.objectOf(pointer), reads: [] };
      const isKernelsOwn = origin.reads.length > 0 && !RESULT_SPACES.has(origin.object?.space ?? '');
      // Blocks that were left out have not written their part.
      if (isKernelsOwn || (isWanted && !machine.isSampled))
        machine.report(describeOutput(origin, nameAt(first), elements - 1, machine.place()));
    }
  }

  /** Takes a shadow that is not zero, and for a computed result the pointer that it is stored at. */
  private reportShadow(use: Use, shadow: number | bigint, target: Pointer | undefined): void {
    if (target !== undefined && !RESULT_SPACES.has(this.machine.memory.objectOf(target)?.space ?? '')) return;
    scratch[0] = BigInt(shadow);
    this.report(scratchBytes.find((code) => code !== 0) ?? UNTRACED, use);
  }

  private traceBytes(site: number, where: bigint, shadow: bigint): bigint {
    const { machine } = this;
    const { access, routine, at } = machine.sites.get(site);
    scratch[0] = shadow;
    const size = access ? BYTES[access.width] : 0;
    if (!access || !scratchBytes.subarray(0, size).includes(UNTRACED)) return shadow;
    const key =
      site * 2 ** 23 +
      (access.root.kind === 'slot' || (access.root.kind === 'shared' && access.root.size) ? 0 : idOf(where));
    // In library code, the place is that of the user's line which led there.
    const position = at ? undefined : machine.position();
    const traced = at ? this.traced : position && this.tracedFrom(machine.userSite(position.frame, position.site));
    let code = traced?.get(key);
    if (code === undefined) {
      const variable = staticVariable(access.root, machine.routines.at(routine).side, machine.source);
      const object = variable ? undefined : machine.memory.objectOf(where);
      code = this.codeOfRead(
        variable ?? object,
        Number(object ? where - object.pointer : where),
        size,
        machine.place(),
      );
      if (traced && traced.size > 1 << 16) traced.clear();
      traced?.set(key, code);
    }
    scratch[0] = shadow;
    for (let index = 0; index < size; index++) if (scratchBytes[index] === UNTRACED) scratchBytes[index] = code;
    return size > 4 ? scratch[0] : BigInt.asIntN(32, scratch[0]);
  }

  private tracedFrom(userSite: number): Map<number, number> {
    const traced = this.tracedInLibrary.get(userSite) ?? new Map<number, number>();
    this.tracedInLibrary.set(userSite, traced);
    return traced;
  }

  /** The compiler's temporaries have no name to give; what is copied out of them is traced at its next reading. */
  private codeOfRead(object: Described | undefined, offset: number, size: number, place: Place, verb = 'read'): number {
    if (!object || (!object.name && !object.allocator && object.space !== 'shared')) return UNTRACED;
    const message = `${verb} here; the first time, ${describeElement(object, offset, size)} had not been written`;
    return this.origins.codeOf(JSON.stringify([object.place, object.name, place.file, place.line]), () => ({
      object,
      reads: [{ ...place, message }],
    }));
  }

  private absentLane(warp: Warp, name: string, lane: number, source: number): number {
    const waiter = warp.waiters.find(({ mask }) => mask & (1 << lane));
    const place = this.machine.placeOnDevice(waiter?.frame ?? 0, waiter?.site ?? 0);
    return this.origins.codeOf(JSON.stringify(place), () => ({
      reads: [{ ...place, message: `here ${name} in lane ${lane} reads lane ${source}` }],
    }));
  }

  private report(code: number, use: Use): void {
    const { machine } = this;
    const origin = this.origins.get(code);
    // Blocks that were left out have not written their part.
    if (machine.isSampled && (!origin || RESULT_SPACES.has(origin.object?.space ?? ''))) return;
    // A library's kernel fills up its last tile with whatever its own variables hold, and throws those results away.
    if (!origin?.object?.place && machine.launch?.kernel.routine.isUser === false) return;
    machine.report(describeUse(origin, use, machine.who(), machine.place()));
  }
}
