import type { Dim3 } from '../../../common/findings';
import { volumeOf, WARP_SIZE } from '../../../common/grid';
import { alignUp } from '../../../common/numbers';
import { BLOCK_IDENTITY, deniedIn, ENTRY, entryOf, THREAD_BITS, THREAD_IDENTITY } from '../../layout/objects';
import type { Pointer } from '../../layout/pointers';
import { addressFromWasm, addressOf } from '../../layout/pointers';
import { WARP } from '../../layout/warps';
import type { SharedVariable } from '../../lir/lir';
import type { Device } from './device';
import type { DeviceKernel } from './kernels';
import { Warp } from './warp';

const STORAGE_ALIGN = 1024;
/** The blocks of a cluster have numbers that differ only in these low bits, and that lie above those of other blocks. */
const RANK_BITS = 4;
const FIRST_IN_CLUSTERS = 1 << 16;

/** A resident block, with its shared memory and warps. When it finishes, the object is used again for the next. */
export class Block {
  index: Dim3 = [0, 0, 0];
  /** Its number in the grid. */
  linear = 0;
  readonly threads: number;
  readonly warps: Warp[];
  /** The identity of thread 0. */
  readonly identity: number;
  /** The addresses of its table of pointers to shared variables, and of the variables. */
  readonly sharedTable: number;
  readonly shared: number;
  readonly sharedBytes: number;
  /** Threads that have not exited, and those of them that wait at a barrier. */
  liveThreads = 0;
  arrivedThreads = 0;
  /** Whether they all wait at `__syncthreads`, which has no result. */
  barrierIsPlain = true;
  /** A listener may set this as the block starts. Generated code finds it in the context. */
  isLightlyChecked = false;
  /** Whether a thread has exited inside a call, so that its callers' variables have not been ended. */
  hasAbandonedVariables = false;
  /** None of its warps has run. */
  isFresh = false;
  /** Its warps have ended in step, and stand ready at the kernel's start. */
  keepsFrames = false;
  readonly alone: readonly Block[] = [this];
  /** The blocks of its cluster, by rank. Without a cluster it is alone there. */
  readonly peers: readonly Block[];
  readonly rank: number;
  /** In the first block of a cluster: what machine/async/ keeps of it, once that has been needed. */
  asyncState: object | undefined;
  private readonly number: number;
  private readonly bytes: number;
  private objects: Pointer[] = [];

  constructor(
    private readonly device: Device,
    private readonly kernel: DeviceKernel,
    readonly size: Dim3,
    private readonly dynamicSharedBytes: number,
    /** It adds itself to these. */
    private readonly cluster?: Block[],
  ) {
    const { memory } = device;
    this.threads = volumeOf(size);
    this.peers = cluster ?? this.alone;
    this.rank = cluster ? cluster.push(this) - 1 : 0;
    this.number = this.rank === 0 ? device.claimBlockNumber() : this.peers[0].number;
    this.identity = (cluster ? FIRST_IN_CLUSTERS + (this.number << RANK_BITS) + this.rank : this.number) << THREAD_BITS;
    const warpCount = Math.ceil(this.threads / WARP_SIZE);
    this.sharedBytes = alignUp(kernel.shared.dynamicOffset + dynamicSharedBytes, 16);
    this.bytes = memory.withShadow(this.sharedBytes) + warpCount * WARP.bytes + 8 * kernel.shared.tableLength;
    this.shared = memory.reserve(this.bytes, STORAGE_ALIGN, "a block's shared memory");
    const records = this.shared + memory.withShadow(this.sharedBytes);
    device.support.zero(records, warpCount * WARP.bytes);
    this.sharedTable = records + warpCount * WARP.bytes;
    this.warps = Array.from(
      { length: warpCount },
      (_, index) => new Warp(this, index, records + index * WARP.bytes, memory),
    );
  }

  start(linear: number, index: Dim3, routine: number): void {
    const { memory, support } = this.device;
    this.linear = linear;
    this.index = index;
    this.liveThreads = this.threads;
    this.arrivedThreads = 0;
    this.asyncState = undefined;
    this.isFresh = true;
    // It starts as zeros, with nothing written, and not with what the block before has left.
    if (this.sharedBytes > 0) support.zero(this.shared, memory.withShadow(this.sharedBytes));
    const owners = this.cluster ? BLOCK_IDENTITY & (-1 << (THREAD_BITS + RANK_BITS)) : BLOCK_IDENTITY;
    this.objects = this.kernel.shared.objects.map(
      ({ offset, size = this.dynamicSharedBytes, declaration, variables }) => {
        const pointer = support.enterObject(
          this.shared + offset,
          size,
          declaration,
          this.identity,
          deniedIn('shared') | owners,
          this.sharedBytes,
        );
        for (const { index } of variables) memory.view.setBigInt64(this.sharedTable + 8 * index, pointer, true);
        return pointer;
      },
    );
    if (this.keepsFrames) return;
    for (const warp of this.warps) {
      warp.live = warp.lanes;
      warp.started = false;
      warp.frames.push(addressFromWasm(support.pushFrame(routine, 0, 0, 0, warp.lanes, 0)));
    }
  }

  /** The pointer for an address in its shared memory, as belonging to the last variable that starts at or before it. */
  pointerTo(address: number): Pointer | undefined {
    const start = this.objects.findLast((pointer) => addressOf(pointer) <= address);
    return start === undefined ? undefined : start + BigInt(address - addressOf(start));
  }

  /** The block of its cluster whose shared memory has an address. */
  peerAt(address: number): Block | undefined {
    for (const peer of this.peers) if (address >= peer.shared && address < peer.shared + peer.sharedBytes) return peer;
    return undefined;
  }

  /** For an address in its shared memory, the pointer to the same place in another block's. */
  pointerInPeer(address: number, rank: number): Pointer | undefined {
    const peer: Block | undefined = this.peers[rank];
    return peer?.pointerTo(peer.shared + address - this.shared);
  }

  hasShared(variable: SharedVariable): boolean {
    return this.kernel.shared.objects.some(({ variables }) => variables.includes(variable));
  }

  finish(): void {
    const { support } = this.device;
    for (let pointer; (pointer = this.objects.pop());) support.leaveObject(pointer);
    if (this.keepsFrames) return;
    for (const { frames } of this.warps) for (let frame; (frame = frames.pop());) support.popFrame(frame);
    if (this.hasAbandonedVariables) this.endAbandonedVariables();
  }

  /** Ids are handed out in order, so the first entry that was never used ends the search. */
  private endAbandonedVariables(): void {
    const { memory, support } = this.device;
    const { first, count } = memory.scopedIds;
    for (let id = first + 1; id < first + count && memory.get(entryOf(id) + ENTRY.ownerMask) !== 0; id++) {
      const entry = entryOf(id);
      const isThreads = (memory.get(entry + ENTRY.ownerMask) & THREAD_IDENTITY) === THREAD_IDENTITY;
      if (isThreads && (memory.get(entry + ENTRY.owner) & BLOCK_IDENTITY) === this.identity)
        support.leaveObject(memory.view.getBigInt64(entry + ENTRY.pointer, true));
    }
    this.hasAbandonedVariables = false;
  }

  dispose(): void {
    this.keepsFrames = false;
    this.finish();
    if (this.rank === 0) this.device.releaseBlockNumber(this.number);
    this.device.support.zero(this.shared, this.bytes);
    this.device.memory.unreserve(this.shared, this.bytes, STORAGE_ALIGN);
  }
}
