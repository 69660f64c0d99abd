// Gathers counts by kernel and source line.
import { deviceProfile } from '../../common/devices';
import type { Place } from '../../common/findings';
import { comparePlaces } from '../../common/findings';
import { volumeOf, WARP_SIZE } from '../../common/grid';
import type { Counts, KernelProfile, Occupancy, ProfileReport } from '../../common/profile-report';
import { forEachLaneOf, RUN, sizeOfEntry, TRAIT } from '../access-log/entries';
import type { AccessReader } from '../access-log/log';
import { locationOf } from '../ir/locations';
import { idInWords, pointerFor } from '../layout/pointers';
import type { LirFunction } from '../lir/lir';
import type { DeviceKernel } from '../machine/device/kernels';
import type { Launch } from '../machine/device/launch';
import type { Warp } from '../machine/device/warp';
import type { Machine } from '../machine/machine';
import type { Plugin } from '../machine/plugin';
import type { Probes } from '../passes/probes';
import type { ProbeTools, Subject } from '../translate/instrument';
import { adviseOnLine, adviseOnOccupancy } from './advice';
import { noCounts, totalOf } from './counts';
import type { Request } from './memory-models';
import { countAtomics, countConstant, countGlobal, countShared } from './memory-models';
import { byBlockSize, estimateRegisters, residency } from './occupancy';
import { markCounted, SegmentCounters } from './segment-counters';

const WIDEST_REQUEST = 16;

interface KernelRecord {
  launches: number;
  threads: number;
  occupancy: Map<string, Occupancy>;
  lines: Map<string, Counts & Pick<Place, 'file' | 'line'>>;
}

export class Profiler implements Plugin, AccessReader {
  readonly wantsEveryRead = true;
  private readonly counters: SegmentCounters;
  private readonly kernels = new Map<DeviceKernel, KernelRecord>();
  /** The launches under way, innermost last. */
  private readonly running: KernelRecord[] = [];

  constructor(private readonly machine: Pick<Machine, 'memory' | 'sites' | 'settings'>) {
    this.counters = new SegmentCounters(machine.memory);
  }

  optimized(fn: LirFunction): void {
    markCounted(fn);
  }

  probes(_fn: LirFunction, { side }: Subject, { code }: ProbeTools): Probes | undefined {
    return side === 'host' ? undefined : { segmentEnd: (segment) => this.counters.count(code, segment) };
  }

  launchStarted(launch: Launch): void {
    this.collectSegments();
    const record = this.kernels.get(launch.kernel) ?? {
      launches: 0,
      threads: 0,
      occupancy: new Map(),
      lines: new Map(),
    };
    this.kernels.set(launch.kernel, record);
    this.running.push(record);
    if (launch.isParked) return;
    const { block, dynamicSharedBytes } = launch.request;
    const key = `${block} ${dynamicSharedBytes}`;
    const occupancy = record.occupancy.get(key) ?? this.occupancyOf(launch);
    record.occupancy.set(key, occupancy);
    record.threads += launch.blockCount * volumeOf(block);
    record.launches++;
    occupancy.launches++;
  }

  launchEnded(): void {
    this.collectSegments();
    this.running.pop();
  }

  runs(_warp: Warp, words: Int32Array, start: number, end: number): void {
    const requests: (Request & { entry: number })[] = [];
    for (let entry = start; entry < end; entry += RUN.words) {
      if (words[entry + RUN.origin] & 1)
        requests.push({ entry, size: sizeOfEntry(words[entry + RUN.traits]), lanes: [], addresses: [] });
      const { lanes, addresses } = requests[requests.length - 1];
      forEachLaneOf(words, entry, (lane, address) => {
        lanes.push(lane);
        addresses.push(address);
      });
    }
    for (const request of requests) this.count(request, words.subarray(request.entry, request.entry + RUN.words));
  }

  report(): ProfileReport {
    this.collectSegments();
    const kernels = [...this.kernels].map(([kernel, { launches, threads, occupancy, lines }]): KernelProfile => {
      const total = totalOf([...lines.values()]);
      const { file, line } = locationOf(kernel.fn.debugInfo) ?? { file: this.machine.settings.files[0], line: 1 };
      const inOrder = [...lines.values()].sort((a, b) => comparePlaces({ ...a, column: 1 }, { ...b, column: 1 }));
      const advised = inOrder.map((counts) => ({ ...counts, advice: adviseOnLine(counts, total) }));
      return {
        name: kernel.name,
        file,
        line,
        launches,
        threads,
        ...total,
        occupancy: [...occupancy.values()],
        lines: advised,
      };
    });
    return { version: 1, target: `sm_${this.machine.settings.build.arch}`, kernels };
  }

  private count(request: Request, entry: Int32Array): void {
    const [traits, site] = [entry[RUN.traits], entry[RUN.site]];
    const { memory, sites, settings } = this.machine;
    const { at, requestBytes = request.size } = sites.get(site);
    const space = memory.objectOf(pointerFor(idInWords(entry, 0), 0))?.space;
    if (!at || traits & TRAIT.fence || requestBytes === 0 || requestBytes > WIDEST_REQUEST || space === 'local') return;
    const counts = this.countsAt(at);
    request.size = requestBytes;
    if (traits & TRAIT.update) countAtomics(counts, request);
    if (space === 'shared') countShared(counts, request, settings.build.arch);
    else if (space === 'constant') countConstant(counts, request);
    else countGlobal(counts, request);
  }

  private countsAt({ file, line }: Pick<Place, 'file' | 'line'>): Counts {
    const lines = this.running.at(-1)?.lines;
    const key = `${line} ${file}`;
    const counts = lines?.get(key) ?? { file, line, ...noCounts() };
    lines?.set(key, counts);
    return counts;
  }

  private collectSegments(): void {
    for (const { lines, branch, runs, lanes, splits } of this.counters.take()) {
      for (const counts of lines.map((at) => this.countsAt(at))) {
        counts.lanes.active += lanes;
        counts.lanes.possible += runs * WARP_SIZE;
      }
      if (!branch) continue;
      const { branches } = this.countsAt(branch);
      branches.executed += runs;
      branches.divergent += splits;
    }
  }

  private occupancyOf({ kernel, routine, request: { block, dynamicSharedBytes } }: Launch): Occupancy {
    const { build, profile } = this.machine.settings;
    const { frame } = routine.compiled;
    const registersPerThread = profile?.registers ?? (frame ? estimateRegisters(frame) : 0);
    const sharedBytes = kernel.staticSharedBytes + dynamicSharedBytes;
    const [device, needs] = [deviceProfile(build.arch), { threads: volumeOf(block), sharedBytes, registersPerThread }];
    const resident = residency(device, needs);
    const registersAreEstimated = profile?.registers === undefined;
    return {
      block,
      sharedBytes,
      launches: 0,
      registersPerThread,
      registersAreEstimated,
      ...resident,
      byBlockSize: byBlockSize(device, needs),
      advice: adviseOnOccupancy(resident),
    };
  }
}
