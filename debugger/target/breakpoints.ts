import type { DebugProtocol } from '@vscode/debugprotocol';
import { InputError } from '../../common/errors';
import { realPathOf } from '../../common/paths';
import type { Arrival } from '../../simulator/inspect/inspection';
import { sourceOf } from '../finding-output';
import type { WithId } from '../standing-requests';
import { Breakpoint, type BreakpointRequest, type Surroundings } from './breakpoint';
import type { WarpId } from './device-thread';

interface Line {
  file: string;
  line: number;
}

interface Placed {
  breakpoint: Breakpoint;
  lines: Line[];
  reason: 'breakpoint' | 'function breakpoint';
}

export interface Hit {
  reason: Placed['reason'];
  ids: number[];
  /** The lanes that match. */
  mask: number;
}

/** `sum` and `lib::sum` both name `lib::sum<float>`, as does its whole name. */
function namesFunction(wanted: string, name: string): boolean {
  const [short, full] = [wanted.replace(/\(.*\)\s*$/, ''), name].map((text) => text.replaceAll(' ', ''));
  let plain = full;
  while (/<[^<>]*>/.test(plain)) plain = plain.replace(/<[^<>]*>/g, '');
  return [full, plain].some((candidate) => candidate === short || candidate.endsWith(`::${short}`));
}

/** The breakpoints on lines and functions, and the lines that they arm. */
export class Breakpoints {
  /** Each request replaces one group: a file's breakpoints, or those on functions. */
  private readonly groups = new Map<string, Placed[]>();
  private readonly requests = new Map<string, () => DebugProtocol.Breakpoint[]>();
  private armed = new Map<string, Map<number, Placed[]>>();

  constructor(private readonly surroundings: Surroundings) {}

  setInFile(path: string, requests: WithId<DebugProtocol.SourceBreakpoint>[]): DebugProtocol.Breakpoint[] {
    const { inspector } = this.surroundings;
    this.requests.set(`file ${path}`, () => this.setInFile(path, requests));
    // The editor and the compiler may have come to one file by different links, or spell it in different case.
    const known = new Set([path, ...inspector.functionEntries().map(({ place }) => place.file)]);
    const files = [...known].filter((file) => realPathOf(file) === realPathOf(path));
    const code = files
      .map((file) => ({ file, lines: inspector.linesWithCode(file) }))
      .filter(({ lines }) => lines.length);
    return this.replace(`file ${path}`, 'breakpoint', requests, (request) => {
      if (code.length === 0) throw new InputError('the program has no code from this file');
      const found = code.flatMap(({ file, lines }) => {
        const line = lines.find((candidate) => candidate >= request.line);
        return line === undefined ? [] : [{ file, line }];
      });
      if (found.length === 0) throw new InputError('there is no code at or after this line');
      return found;
    }).map((result) => ({ ...result, source: sourceOf(path) }));
  }

  setOnFunctions(requests: WithId<DebugProtocol.FunctionBreakpoint>[]): DebugProtocol.Breakpoint[] {
    this.requests.set('functions', () => this.setOnFunctions(requests));
    return this.replace('functions', 'function breakpoint', requests, ({ name }) => {
      const entries = this.surroundings.inspector.functionEntries().filter((entry) => namesFunction(name, entry.name));
      if (entries.length === 0) throw new InputError(`the program has no function named '${name}'`);
      return entries.map(({ place }) => place);
    });
  }

  /** Logpoints log even where `mayStop` is false. */
  reached(arrival: Arrival, mayStop: boolean): Hit | undefined {
    return this.hitAt(arrival, (breakpoint) =>
      mayStop || breakpoint.logsOnly ? breakpoint.reached(arrival.lanes) : 0,
    );
  }

  reachedBefore(arrival: Arrival, focus: WarpId | undefined): Hit | undefined {
    return this.hitAt(arrival, (breakpoint) => breakpoint.reachedBefore(arrival.lanes, focus));
  }

  /** For when the program has loaded more code. */
  placeAgain(): DebugProtocol.Breakpoint[] {
    return [...this.requests.values()].flatMap((place) => place());
  }

  launchStarted(): void {
    for (const { breakpoint } of this.all()) breakpoint.launchStarted();
  }

  focusMoved(warp: WarpId): void {
    for (const { breakpoint } of this.all()) breakpoint.focusMoved(warp);
  }

  private hitAt({ place }: Arrival, stoppedLanes: (breakpoint: Breakpoint) => number): Hit | undefined {
    let hit: Hit | undefined;
    for (const { breakpoint, reason } of this.armed.get(place.file)?.get(place.line) ?? []) {
      const mask = stoppedLanes(breakpoint);
      if (mask) hit = { reason, ids: [...(hit?.ids ?? []), breakpoint.id], mask: (mask | (hit?.mask ?? 0)) >>> 0 };
    }
    return hit;
  }

  private all(): Placed[] {
    return [...this.groups.values()].flat();
  }

  private replace<Request extends BreakpointRequest>(
    group: string,
    reason: Placed['reason'],
    requests: Request[],
    locate: (request: Request) => Line[],
  ): DebugProtocol.Breakpoint[] {
    const before = this.groups.get(group) ?? [];
    const placed: Placed[] = [];
    const results = requests.map((request) => {
      const { id } = request;
      try {
        const lines = locate(request);
        const kept = before.find(({ breakpoint }) => breakpoint.id === id);
        placed.push({ breakpoint: kept?.breakpoint ?? new Breakpoint(request, this.surroundings), lines, reason });
        return { id, verified: true, line: lines[0].line, source: sourceOf(lines[0].file) };
      } catch (error) {
        if (error instanceof InputError) return { id, verified: false, message: error.message };
        throw error;
      }
    });
    this.groups.set(group, placed);
    this.arm();
    return results;
  }

  private arm(): void {
    this.armed = new Map([...this.armed.keys()].map((file) => [file, new Map()]));
    for (const placed of this.all()) {
      for (const { file, line } of placed.lines) {
        const lines = this.armed.get(file) ?? new Map<number, Placed[]>();
        // The instances of a template share their lines.
        this.armed.set(file, lines.set(line, [...new Set(lines.get(line)).add(placed)]));
      }
    }
    for (const [file, lines] of this.armed) this.surroundings.inspector.arm(file, [...lines.keys()]);
  }
}
