// Runs a program's code and announces what happens. It knows none of those that listen, nor what the libraries are.
import { counted } from '../../common/finding-text';
import type { Place } from '../../common/findings';
import { formatDim3 } from '../../common/findings';
import { volumeOf } from '../../common/grid';
import { createSupport } from '../codegen/support';
import { SourceLines } from '../ir/locations';
import type { IrSymbol } from '../ir/module';
import { IrFunction, IrVariable } from '../ir/module';
import { CONTEXT, CORE } from '../layout/context';
import { FRAME } from '../layout/frames';
import type { Side } from '../layout/objects';
import type { Pointer } from '../layout/pointers';
import type { Program } from '../link/program';
import type { Support } from '../lir/natives';
import { withPrefix } from '../lir/natives';
import { Sites } from '../lir/sites';
import type { RunSettings, Terminal } from '../settings/run-settings';
import type { Instrument } from '../translate/instrument';
import { Routines } from '../translate/routines';
import { AsyncUnit } from './async/unit';
import type { FatalFault, Fault, KernelFailure } from './contract/faults';
import { KernelEnded, OrderNeeded, ProgramEnded } from './contract/faults';
import type {
  DeviceModule,
  Externals,
  IssuedWork,
  Kernel,
  LaunchRequest,
  LibraryMachine,
  RunningThread,
  StartedGrid,
  StreamClock,
  Value,
} from './contract/library-machine';
import type { Lane, Position } from './device/device';
import { Device } from './device/device';
import type { DeviceKernel } from './device/kernels';
import { describeKernel } from './device/kernels';
import type { Launch } from './device/launch';
import { PROGRESS_PROBES } from './device/progress-probes';
import { FindingLog } from './findings';
import { Exceptions } from './host/exceptions';
import { isSmallOverrun, SpareMemory } from './overruns';
import { HostStack } from './host/stack';
import { HostThreads } from './host/threads';
import type { Loan } from './memory/address-space';
import { describeShortage, mostMemory } from './memory/capacity';
import type { Attempt } from './memory/checked-memory';
import { LibraryMemory } from './memory/checked-memory';
import { Context } from './memory/context';
import { Core } from './memory/core';
import { Globals } from './memory/globals';
import type { Declaration } from './memory/memory';
import { Memory } from './memory/memory';
import { ProgramNames } from './names';
import { machineNatives, overflowHostStack } from './natives';
import type { Plugin, Refusal } from './plugin';
import { noHandlers, subscribe } from './plugin';

const NO_EXTERNALS: Externals = { host: {}, device: {}, variable: () => undefined, runParked: () => false };

/** What the machine's members are made from. A class's own fields are set before its constructor's parameters. */
class Given {
  constructor(
    readonly program: Program,
    readonly settings: RunSettings,
    readonly terminal: Terminal,
    /** On a worker. */
    protected readonly loan?: Loan,
  ) {}
}

export class Machine extends Given implements LibraryMachine {
  readonly events = noHandlers();
  readonly instruments: Instrument[] = [PROGRESS_PROBES];
  externals = NO_EXTERNALS;
  readonly source = new SourceLines();
  readonly sites = new Sites();
  readonly findings = new FindingLog(this.source);
  readonly memory = new Memory(this.events, this.settings, this.loan);
  readonly core = new Core(this.memory);
  readonly hostContext = new Context(this.memory);
  readonly unwinder = new Exceptions(this.hostContext);
  readonly checked = new LibraryMemory(
    this.memory,
    {
      identity: () => this.identity(),
      refuse: (attempt) => this.refuseAccess(attempt),
      survives: (attempt) => this.survives(attempt),
    },
    this.events,
  );
  readonly hostStack = new HostStack(this.memory, this.hostContext, this.sites, {
    place: () => this.place(),
    overflow: () => overflowHostStack(this),
  });
  readonly spare = new SpareMemory(this.memory);
  readonly requests: AsyncUnit = new AsyncUnit(this);
  readonly support: Support;
  readonly routines: Routines;
  readonly globals: Globals;
  readonly device: Device;
  readonly threads: HostThreads;
  readonly mostMemory = mostMemory;
  beforeMain = true;
  /** Where to put what happens outside the user's code. In a run that starts at an entry, that is its definition. */
  outermostPlace?: Place;
  /** Whether any launch has left blocks out. */
  isSampled = false;
  private readonly hostNames = new ProgramNames('host', this);
  private readonly kernels = new Map<IrFunction, DeviceKernel>();
  private claimedContextBytes = 0;

  constructor(...given: ConstructorParameters<typeof Given>) {
    super(...given);
    const { program, settings, memory, source, sites, instruments, core } = this;
    const names = { host: this.hostNames, device: new ProgramNames('device', this) };
    this.hostContext.set(CONTEXT.compiledRoutines, core.address + CORE.compiledRoutines);
    this.support = createSupport(
      core.environment,
      core.address,
      withPrefix('machine', machineNatives(this, names.device)),
    );
    this.routines = new Routines({ environment: core.environment, sites, instruments, names });
    this.globals = new Globals(program, memory, source, (name) => this.externals.variable(name));
    this.device = new Device(this, settings);
    instruments.push((this.threads = new HostThreads(this)));
  }

  /** Plugins hear of an event, and add to a function, in the order in which they were attached. */
  attach<Attached extends Plugin>(plugin: Attached): Attached {
    subscribe(this.events, plugin);
    this.instruments.push(plugin);
    this.memory.shadowed ||= plugin.needsShadows === true;
    return plugin;
  }

  /** Returns the offset of eight bytes that every context has for the caller's own use. */
  claimInContext(): number {
    const offset = CONTEXT.spare + this.claimedContextBytes;
    if (offset >= CONTEXT.parameters) throw new Error('the execution context has no spare room left');
    this.claimedContextBytes += 8;
    return offset;
  }

  /** The innermost launch that is running. */
  get launch(): Launch | undefined {
    return this.device.current;
  }

  /** The lane whose code has called out, or else the first of those that ran last. */
  position(): Position | undefined {
    return this.device.position();
  }

  /** The site itself, or for library code that of the user's line which led there. */
  userSite(frame: number, site: number): number {
    return this.sites.get(site).at ? site : this.memory.get(frame + FRAME.userSite);
  }

  private get inDeviceCode(): boolean {
    return this.device.current?.runner.inCode ?? false;
  }

  place(): Place {
    const position = this.device.position();
    return position ? this.placeOnDevice(position.frame, position.site) : this.placeOnHost();
  }

  placeOnDevice(frame: number, site: number): Place {
    return this.placeOfSite(this.userSite(frame, site));
  }

  /** Device code without a line of the user's, such as a library's kernel, is placed at its launch. */
  placeOfSite(site: number): Place {
    const { at } = this.sites.get(site);
    return at ? this.source.placeOf(at) : this.placeOnHost();
  }

  placeOnHost(): Place {
    for (const { site } of this.hostStack.frames()) if (site.at) return this.source.placeOf(site.at);
    return this.outermostPlace ?? { file: this.settings.files[0], line: 1, column: 1 };
  }

  runningThread(): RunningThread | undefined {
    const position = this.inDeviceCode ? this.device.position() : undefined;
    return position && this.device.threadAt(position);
  }

  /** The running device thread's, as object entries know it. */
  identity(): number | undefined {
    const runner = this.device.current?.runner;
    return runner?.inCode ? runner.context.get(CONTEXT.identity) + runner.context.get(CONTEXT.lane) : undefined;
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
    this.needsOrder();
    return this.device.clock();
  }

  poll(): void {
    for (const hear of this.events.poll) hear();
  }

  perform<T>(work: IssuedWork, run: () => T): T {
    for (const hear of this.events.workStarted) hear(work);
    try {
      return run();
    } finally {
      for (const hear of this.events.workEnded) hear();
    }
  }

  hostWaited(clock: StreamClock, common = clock): void {
    for (const hear of this.events.hostWaited) hear(clock, common);
  }

  report(fault: Fault): void {
    this.reportFor(this.device.position(), fault);
  }

  reportFor(lane: Lane | undefined, fault: Fault): void {
    this.record(fault, fault.place ?? this.place(), lane && this.device.threadAt(lane), lane);
  }

  record(fault: Fault, place: Place, thread: RunningThread | undefined, lane?: Lane): void {
    for (const hear of this.events.recording) hear(fault, place, thread);
    const finding = this.findings.add(fault, place, thread);
    if (finding) for (const hear of this.events.found) hear(finding, lane);
  }

  /** What comes next could depend on the order of blocks, so a worker gives up. */
  needsOrder(): void {
    if (this.loan) throw new OrderNeeded();
  }

  outOfMemory(wanted: string): never {
    return this.abort({
      rule: 'run.unsupported',
      severity: 'error',
      ...describeShortage(this.memory.capacity, wanted),
    });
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
  fault(fault: FatalFault): never {
    return this.inDeviceCode ? this.failKernel(fault.failure, fault) : this.abort(fault);
  }

  /** With a variable that is known statically, the attempt has the offset into it in place of a pointer. */
  refusalOf(attempt: Attempt, align = 1, variable?: Declaration & { size: number }): Refusal {
    const { pointer } = attempt;
    const object = variable ? undefined : this.memory.objectOf(pointer);
    const target = variable
      ? { object: variable, offset: Number(pointer) }
      : object && { object, offset: Number(pointer - object.pointer) };
    return { ...attempt, align, target };
  }

  /** Whether an access is a fault that the run can go on after. If so, it has been announced. */
  survives(attempt: Attempt, variable?: Declaration & { size: number }): boolean {
    const refusal = this.refusalOf(attempt, 1, variable);
    if (!isSmallOverrun(refusal)) return false;
    for (const hear of this.events.accessRefused) hear({ ...refusal, goesOn: true });
    return true;
  }

  refuseAccess(attempt: Attempt, align = 1, variable?: Declaration & { size: number }): never {
    for (const hear of this.events.accessRefused) hear(this.refusalOf(attempt, align, variable));
    throw this.inDeviceCode ? new KernelEnded('illegal-address') : new ProgramEnded();
  }

  refuseCall(side: Side, target: Pointer): never {
    for (const hear of this.events.callRefused) hear(side, target);
    throw this.inDeviceCode ? new KernelEnded('bad-function') : new ProgramEnded();
  }

  unsupported(feature: string): never {
    return this.abort({
      rule: 'run.unsupported',
      severity: 'error',
      message: `the simulator does not support ${feature}`,
    });
  }

  terminate(status: number): never {
    for (const hear of this.events.exiting) hear();
    throw new ProgramEnded(status);
  }

  call(target: Pointer, ...args: Value[]): Value | undefined {
    return this.threads.callPinned(target, args);
  }

  enter(target: Pointer, args: Value[]): Value | undefined {
    return this.callFunction(this.hostNames.symbolAt(target), args);
  }

  /** Missing arguments are zero, as for a `main` that takes none or all. */
  callFunction(fn: IrFunction, args: Value[]): Value | undefined {
    const target = this.hostNames.targetFor(fn);
    if ('native' in target) return this.hostNames.native(target.native)(...args) as Value | undefined;
    const routine = this.routines.at(target.callee.index);
    const { signature, entrySignature } = routine;
    const passed = entrySignature.parameters.map((type, index) =>
      (type === 'i64' ? BigInt : Number)((index < signature.parameters.length ? args[index] : 0) ?? 0),
    );
    return [this.core.makeCallable(routine)(...passed, this.hostContext.address)].flat()[0] as Value | undefined;
  }

  symbol(name: string): Pointer | undefined {
    const symbol = this.program.sides.host.definitionOf(name);
    return symbol && this.globals.pointerTo(symbol, 'host');
  }

  mentions(name: string): boolean {
    return this.program.userModules.host.some(({ symbols }) => symbols.has(name));
  }

  kernelOf(handle: Pointer): Kernel | undefined {
    const symbol = this.globals.symbolAt(handle)?.symbol;
    const fn = symbol && (this.program.counterparts.get(symbol) ?? symbol);
    return fn instanceof IrFunction && fn.isKernel && fn.defined ? this.kernelFor(fn) : undefined;
  }

  kernelFor(fn: IrFunction): DeviceKernel {
    const kernel = this.kernels.get(fn) ?? describeKernel(this, fn);
    this.kernels.set(fn, kernel);
    return kernel;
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

  resetDeviceVariables(): void {
    this.globals.resetDeviceVariables();
  }

  loadDeviceModule(ir: string): DeviceModule {
    const module = this.program.addRunTimeModule(ir);
    this.globals.addSharedVariables(module);
    for (const hear of this.events.codeLoaded) hear();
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

  start(given: LaunchRequest): StartedGrid {
    const own = given.kernel.cluster;
    const request = own && volumeOf(own) > 0 ? { ...given, cluster: own } : given;
    if (!request.cooperative && !request.cluster && volumeOf(request.grid) > this.device.sampledBlocks)
      this.reportSampling(request);
    // Every kernel that the libraries hold came from `kernelOf`.
    return this.device.start(request.kernel as DeviceKernel, request);
  }
}
