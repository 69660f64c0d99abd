// Puts the parts of the machine together, and answers for it to the libraries.
import { counted } from '../../common/finding-text';
import type { Finding, Place } from '../../common/findings';
import { formatDim3 } from '../../common/findings';
import type { Instrumentation } from '../checks/install';
import { installCheckers } from '../checks/install';
import type { Verdict } from '../checks/memory/faults';
import { describeDeadlock } from '../checks/sync/deadlock';
import type { Support } from '../codegen/support';
import { createSupport } from '../codegen/support';
import { SourceLines } from '../ir/locations';
import type { IrSymbol } from '../ir/module';
import { IrFunction, IrVariable } from '../ir/module';
import { Globals } from '../link/globals';
import type { Program } from '../link/program';
import { LibraryMemory } from './checked-memory';
import type { Position } from './device';
import { Device, KernelEnded } from './device';
import { Exceptions } from './exceptions';
import { FindingLog } from './findings';
import { HostStack } from './host-stack';
import type { DeviceKernel } from './kernels';
import { describeKernel } from './kernels';
import { volumeOf } from './lanes';
import type { Launch } from './launch';
import { CONTROL } from './layout';
import type {
  DeviceModule,
  Fault,
  Kernel,
  KernelFailure,
  LaunchRequest,
  Machine,
  RunningThread,
  RunSettings,
  Runtime,
  StartedGrid,
  Terminal,
  Value,
  WorkListener,
} from './machine';
import { Memory } from './memory';
import { objectScope } from './object-scopes';
import type { Pointer } from './objects';
import { Routines } from './routines';
import { createServices, overflowHostStack, refuseAccess, supportNeeds } from './services';
import { ProgramSide } from './side';
import type { Site } from './sites';
import { Sites } from './sites';

/** Thrown through generated code to end the program. It has no status where it did not finish. */
export class ProgramEnded {
  constructor(readonly status?: number) {}
}

export type Lane = Pick<Position, 'warp' | 'lane'>;

/** A debugger's hold on the machine. */
export interface DebugSession {
  atHostLine(site: Site): void;
  stored(address: number, size: number): void;
  codeLoaded(): void;
  found(finding: Finding, lane: Lane | undefined): void;
}

export class Simulator implements Machine {
  readonly memory: Memory;
  readonly source = new SourceLines();
  readonly sites = new Sites();
  readonly findings = new FindingLog(this.source);
  readonly unwinder: Exceptions;
  readonly checked: LibraryMemory;
  readonly hostStack: HostStack;
  readonly instrumentation: Instrumentation = {};
  workListener: WorkListener | undefined;

  readonly support: Support;
  readonly routines: Routines;
  readonly globals: Globals;
  readonly device: Device;
  readonly runtime: Runtime;
  session: DebugSession | undefined;
  beforeMain = true;
  /** Whether any launch has left blocks out. */
  isSampled = false;
  /** Each is called many times a second. */
  readonly pollers: (() => void)[] = [];
  private readonly hostSide = new ProgramSide('host', this);
  private readonly kernels = new Map<IrFunction, DeviceKernel>();

  constructor(
    readonly program: Program,
    readonly settings: RunSettings,
    readonly terminal: Terminal,
    readonly debugging: boolean,
    createRuntime: (machine: Machine) => Runtime,
  ) {
    const { source, sites, instrumentation } = this;
    const memory = (this.memory = new Memory(settings.checks.includes('init')));
    this.unwinder = new Exceptions(memory);
    this.checked = new LibraryMemory(memory, {
      identity: () => this.identity(),
      refuse: (attempt) => refuseAccess(this, attempt),
    });
    this.hostStack = new HostStack(memory, sites, {
      place: () => this.place(),
      overflow: () => overflowHostStack(this),
    });
    const environment = { memory: memory.wasm, table: new WebAssembly.Table({ element: 'anyfunc', initial: 1024 }) };
    const support = (this.support = createSupport(environment, supportNeeds(this)));
    this.routines = new Routines({
      environment,
      memory,
      sites,
      source,
      debugging,
      stepsByInstruction: settings.instructionStepping ?? false,
      instrumentation,
      services: createServices(this, support),
      surroundings: { host: this.hostSide, device: new ProgramSide('device', this) },
      scopes: {
        host: objectScope('host', memory, support, source),
        device: objectScope('device', memory, support, source),
      },
    });
    this.globals = new Globals(program, memory, source, (name) => this.runtime.variable(name));
    this.device = new Device(this, settings);
    installCheckers(this);
    this.runtime = createRuntime(this);
  }

  private get inDeviceCode(): boolean {
    return this.device.current?.runner.inCode ?? false;
  }

  place(): Place {
    const position = this.device.position();
    return position ? this.placeOnDevice(position.frame, position.site) : this.placeOnHost();
  }

  placeOnDevice(frame: number, site: number): Place {
    return this.placeOfSite(this.device.userSite(frame, site));
  }

  /** Device code without a line of the user's, such as a library's kernel, is placed at its launch. */
  placeOfSite(site: number): Place {
    const { at } = this.sites.get(site);
    return at ? this.source.placeOf(at) : this.placeOnHost();
  }

  placeOnHost(): Place {
    for (const { site } of this.hostStack.frames()) if (site.at) return this.source.placeOf(site.at);
    return { file: this.settings.files[0], line: 1, column: 1 };
  }

  runningThread(): RunningThread | undefined {
    const position = this.inDeviceCode ? this.device.position() : undefined;
    return position && this.device.threadAt(position);
  }

  /** The running device thread's, as object entries know it. */
  identity(): number | undefined {
    return this.inDeviceCode ? this.memory.get(CONTROL.identity) + this.memory.get(CONTROL.lane) : undefined;
  }

  private reportSampling({ kernel, grid }: LaunchRequest): void {
    this.isSampled = true;
    this.report({
      rule: 'run.sampled',
      severity: 'warning',
      message: `only ${this.device.sampledBlocks} of the ${counted(volumeOf(grid), 'block')} of kernel ${kernel.name} were run, so the program's results and the findings are incomplete`,
      help: 'run without --sample-blocks, or with a smaller problem, before trusting either.',
    });
  }

  /** The running code, as the subject of a message. */
  who(): string {
    const running = this.runningThread();
    return running ? `thread ${formatDim3(running.thread)}` : 'host code';
  }

  deviceClock(): number {
    return this.device.clock();
  }

  poll(): void {
    for (const poller of this.pollers) poller();
  }

  report(fault: Fault): void {
    this.reportFor(this.device.position(), fault);
  }

  reportFor(lane: Lane | undefined, fault: Fault): void {
    const finding = this.findings.add(fault, fault.place ?? this.place(), lane && this.device.threadAt(lane));
    if (finding) this.session?.found(finding, lane);
  }

  abort(fault: Fault): never {
    this.report(fault);
    throw new ProgramEnded();
  }

  failKernel(failure: KernelFailure, fault?: Fault): never {
    if (fault) this.report(fault);
    throw new KernelEnded(failure);
  }

  /** Ends the kernel or the program, whichever has made the fault. */
  fault(verdict: Verdict): never {
    return this.inDeviceCode ? this.failKernel(verdict.failure, verdict) : this.abort(verdict);
  }

  deadlock(launch: Launch): never {
    const { fault, ...lane } = describeDeadlock(this, launch);
    this.reportFor(lane, fault);
    throw new ProgramEnded();
  }

  unsupported(feature: string): never {
    return this.abort({
      rule: 'run.unsupported',
      severity: 'error',
      message: `the simulator does not support ${feature}`,
    });
  }

  terminate(status: number): never {
    throw new ProgramEnded(status);
  }

  call(target: Pointer, ...args: Value[]): Value | undefined {
    return this.callFunction(this.hostSide.symbolAt(target), args);
  }

  /** Missing arguments are zero, as for a `main` that takes none or all. */
  callFunction(fn: IrFunction, args: Value[]): Value | undefined {
    const target = this.hostSide.targetFor(fn);
    if ('native' in target) return target.native(...args) as Value | undefined;
    const { signature, entrySignature, compiled } = this.routines.at(target.callee.index);
    const passed = entrySignature.parameters.map((type, index) =>
      (type === 'i64' ? BigInt : Number)((index < signature.parameters.length ? args[index] : 0) ?? 0),
    );
    return [compiled.entry(...passed)].flat()[0] as Value | undefined;
  }

  symbol(name: string): Pointer | undefined {
    const symbol = this.program.sides.host.definitionOf(name);
    return symbol && this.globals.pointerTo(symbol, 'host');
  }

  kernelOf(handle: Pointer): Kernel | undefined {
    const symbol = this.globals.symbolAt(handle)?.symbol;
    const fn = symbol && (this.program.counterparts.get(symbol) ?? symbol);
    if (!(fn instanceof IrFunction) || !fn.isKernel || !fn.defined) return undefined;
    if (!this.kernels.has(fn)) this.kernels.set(fn, describeKernel(this, fn));
    return this.kernels.get(fn);
  }

  deviceVariableOf(handle: Pointer): Pointer | undefined {
    const symbol = this.globals.symbolAt(handle)?.symbol;
    if (symbol && this.program.managed.has(symbol)) return handle;
    const variable = symbol && this.program.counterparts.get(symbol);
    return variable instanceof IrVariable ? this.globals.pointerTo(variable, 'device') : undefined;
  }

  deviceVariables(): Pointer[] {
    return this.globals.deviceVariables();
  }

  resetThreadLocals(): () => void {
    return this.globals.resetThreadLocals();
  }

  resetDeviceVariables(): void {
    this.globals.resetDeviceVariables();
  }

  loadDeviceModule(ir: string): DeviceModule {
    const module = this.program.addRunTimeModule(ir);
    this.globals.addSharedVariables(module);
    this.session?.codeLoaded();
    const addressOf = (symbol: IrSymbol | undefined, wanted: boolean): Pointer | undefined =>
      symbol?.defined && wanted ? this.globals.pointerTo(symbol, 'device') : undefined;
    return {
      kernel: (name, symbol = module.symbols.get(name)) =>
        addressOf(symbol, symbol instanceof IrFunction && symbol.isKernel),
      // Clang mangles the name of a static variable, and NVRTC does not.
      variable: (name, symbol = module.symbols.get(name) ?? module.symbols.get(`_ZL${name.length}${name}`)) =>
        addressOf(symbol, symbol instanceof IrVariable && !this.globals.shared.has(symbol)),
    };
  }

  start(request: LaunchRequest): StartedGrid {
    if (!request.cooperative && volumeOf(request.grid) > this.device.sampledBlocks) this.reportSampling(request);
    // Every kernel that the libraries hold came from `kernelOf`.
    return this.device.start(request.kernel as DeviceKernel, request);
  }
}
