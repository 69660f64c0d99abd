// Takes a function from IR to WebAssembly, when it is first called.
import { WARP_SIZE } from '../../common/grid';
import { emitDevice } from '../codegen/device';
import type { Unit } from '../codegen/emitter';
import type { FrameLayout } from '../codegen/frame-layout';
import { layOutFrame } from '../codegen/frame-layout';
import { emitHost } from '../codegen/host';
import { UNGUESSED } from '../codegen/vector-plan';
import { QUAD } from '../codegen/vector-values';
import type { Code, Environment } from '../codegen/wasm';
import { isUserFunction } from '../ir/locations';
import type { IrFunction } from '../ir/module';
import { sourceName } from '../ir/names';
import { MAX_ROUTINES } from '../layout/context';
import type { Side } from '../layout/objects';
import { OutOfMemory } from '../layout/pointers';
import { Builder } from '../lir/builder';
import type { Callee, LirFunction, Operand, Register, Signature, Slot } from '../lir/lir';
import { register } from '../lir/lir';
import type { NativeFunction } from '../lir/natives';
import { findNative } from '../lir/natives';
import { ProbeBuilder } from '../lir/probe-builder';
import type { Sites } from '../lir/sites';
import { lowerFunction, signatureOf } from '../lower/function';
import { ARITHMETIC_NATIVES } from '../lower/instructions/arithmetic-natives';
import type { Surroundings } from '../lower/instructions/context';
import { livenessOf } from '../passes/flow';
import { zeroRegisters, zeroSlots } from '../passes/fresh-start';
import { inlineCalls, sizeOf } from '../passes/inline';
import { structure } from '../passes/loops';
import { insertProbes } from '../passes/probes';
import { promoteSlots } from '../passes/promote';
import { markSpinningLoops } from '../passes/relevance';
import { rootsOf } from '../passes/roots';
import { cutIntoSegments } from '../passes/segments';
import { classifyReads } from '../passes/signals';
import { simplify } from '../passes/simplify';
import type { SlotLayout } from '../passes/slots';
import { bindSlots, escapingSlots } from '../passes/slots';
import { guessSteps } from '../passes/steps';
import { uniformRegisters } from '../passes/uniformity';
import { writesOf } from '../passes/writes';
import type { Instrument, ProbeTools, Subject } from './instrument';

/** The largest function that is inlined, in instructions. A call costs a warp more than it costs the host. */
const INLINE_LIMITS: Record<Side, number> = { host: 40, device: 300 };
/** The text of an instruction is rarely longer, so a longer body is not even lowered to see. */
const TEXT_PER_INSTRUCTION = 150;
const PROMOTION_ROUNDS = 4;

/** What the names in one side's code stand for, from lowering to instantiation. */
export interface Names extends Surroundings {
  declare(slot: Slot): number;
  native(name: string): NativeFunction;
  readonly mayWait?: Unit['mayWait'];
}

/** All that translation is given. */
export interface TranslationSetup {
  readonly environment: Environment;
  readonly sites: Sites;
  readonly instruments: readonly Instrument[];
  readonly names: Record<Side, Names>;
}

export interface Compiled {
  /** Host code takes its arguments and then the context; device code takes its frame and the context. */
  entry: NativeFunction;
  slots: SlotLayout;
  variables: Slot[];
  /** For device code. */
  frame?: FrameLayout;
}

/** A function that the simulator writes itself. */
interface Adapter {
  name: string;
  signature: Signature;
  build(code: Builder, args: Operand[]): Operand[];
}

type Origin = { fn: IrFunction } | Adapter;

function buildFunction({ signature, build }: Adapter): LirFunction {
  const code = new Builder();
  const parameters = signature.parameters.map((type) => register(type));
  code.finish('return', build(code, parameters));
  return { parameters, pointers: [], blocks: code.blocks, variables: [] };
}

export class Routine implements Callee, Subject {
  readonly signature: Signature;
  readonly isUser: boolean;
  readonly isKernel: boolean;
  readonly fn: IrFunction | undefined;
  private body: LirFunction | undefined;
  /** Keeps a recursive function from being inlined into itself. */
  private optimizing = false;
  private isSummarizing = false;
  private written: ReturnType<Callee['writes']>;
  private inlinable: boolean | undefined;
  private result: Compiled | undefined;
  /** For device code that runs lane by lane and need not: puts SIMD code in its place. */
  private emitVectors: ((rowLength: number) => void) | undefined;
  /** The largest power of two, up to a warp, that divides the width of every block that its SIMD code was asked for. */
  private rowLength = Infinity;
  /** How often it was found running. */
  heat = 0;

  constructor(
    readonly index: number,
    readonly side: Side,
    private readonly origin: Origin,
    private readonly setup: TranslationSetup,
  ) {
    this.fn = 'fn' in origin ? origin.fn : undefined;
    this.signature = 'fn' in origin ? signatureOf(origin.fn) : origin.signature;
    this.isUser = this.fn !== undefined && isUserFunction(this.fn);
    this.isKernel = this.fn?.isKernel ?? false;
  }

  get name(): string {
    return 'fn' in this.origin ? sourceName(this.origin.fn) : this.origin.name;
  }

  /** That of the compiled code. */
  get entrySignature(): Signature {
    return this.setup.instruments.reduce((signature, one) => one.signature?.(signature) ?? signature, this.signature);
  }

  get compiled(): Compiled {
    return (this.result ??= this.compile());
  }

  /**
   * SIMD code takes longer to make than a small launch takes to run, so it is made only once this asks for it. It is made
   * again for a block with shorter rows.
   */
  vectorize(blockWidth = WARP_SIZE): void {
    const rowLength = Math.min(blockWidth & -blockWidth, WARP_SIZE);
    if (this.emitVectors && rowLength < this.rowLength) this.emitVectors((this.rowLength = rowLength));
  }

  inlineBody(): LirFunction | undefined {
    const inlinesAll = this.setup.instruments.some((one) => one.inlinesAll);
    const limit = inlinesAll ? Infinity : INLINE_LIMITS[this.side];
    if (this.optimizing || this.inlinable === false) return undefined;
    if ((this.isUser && this.names.keepsVariables) || (this.fn?.bodyText.length ?? 0) > limit * TEXT_PER_INSTRUCTION)
      return undefined;
    const body = (this.body ??= this.optimized());
    // A variable whose address gets away must end with its own call, or a dangling pointer to it would go unseen.
    this.inlinable ??= inlinesAll || (sizeOf(body) <= limit && ![...escapingSlots(body)].some((slot) => slot.variable));
    return this.inlinable ? body : undefined;
  }

  writes(): ReturnType<Callee['writes']> {
    // A function that is being translated is calling itself.
    if (this.optimizing || this.isSummarizing || this.names.keepsVariables) return undefined;
    this.isSummarizing = true;
    this.written ??= writesOf((this.body ??= this.optimized()));
    this.isSummarizing = false;
    return this.written;
  }

  /** The code as lowered, with what instruments add at that step. */
  lowered(): LirFunction {
    const fn = 'fn' in this.origin ? lowerFunction(this.origin.fn, this.names) : buildFunction(this.origin);
    for (const instrument of this.setup.instruments) instrument.lowered?.(fn, this);
    return fn;
  }

  private get names(): Names {
    return this.setup.names[this.side];
  }

  private optimized(): LirFunction {
    this.optimizing = true;
    const fn = this.lowered();
    const policy = !this.names.keepsVariables ? 'promote' : this.side === 'device' ? 'pin-scalars' : 'keep';
    const tidy = (): void => {
      // Promoting a pointer can reveal that what it pointed to is promotable too.
      promoteSlots(fn, policy);
      simplify(fn);
      for (let round = 0; round < PROMOTION_ROUNDS && promoteSlots(fn, policy); round++) simplify(fn);
    };
    tidy();
    if (inlineCalls(fn)) tidy();
    for (const instrument of this.setup.instruments) instrument.optimized?.(fn, this);
    this.optimizing = false;
    return fn;
  }

  private compile(): Compiled {
    const { side, names, index: routine } = this;
    const { environment, sites, instruments } = this.setup;
    // The passes below change the code, so a body that other functions inline is not reused.
    const fn = (this.inlinable ? undefined : this.body) ?? this.optimized();
    if (fn === this.body) this.body = undefined;
    if (side === 'device') classifyReads(fn);
    for (const instrument of instruments) instrument.finishing?.(fn, this);
    if (side === 'device') zeroRegisters(fn);
    const { keepsVariables } = names;
    const slots = bindSlots(fn, { side, keepsVariables, declare: (slot) => names.declare(slot) });
    const region = structure(fn);
    for (const instrument of instruments) instrument.structured?.(region, this);
    const rootOf = rootsOf(fn);
    if (side === 'device') cutIntoSegments(fn, rootOf);
    const liveness = livenessOf(fn.blocks);
    // Where variables are kept, the user may still change what a loop tests.
    if (side === 'host' && !keepsVariables) markSpinningLoops(region, liveness, rootOf);
    const hasShadows = instruments.some((one) => one.needsShadows);
    const byLane = side === 'host' || instruments.some((one) => one.runsLaneByLane);
    const uniform = byLane || keepsVariables ? new Set<Register>() : uniformRegisters(fn, liveness, this.isKernel);
    const steps = byLane ? undefined : guessSteps(fn, liveness);
    const frame = side === 'device' ? layOutFrame(fn, liveness, uniform, rootOf, slots, hasShadows) : undefined;
    if (byLane) for (const segment of fn.blocks) segment.serial = true;

    const site: ProbeTools['site'] = (details) => sites.add({ routine, ...details });
    const tools = { code: new ProbeBuilder(), side, rootOf, slots, site, isLarge: environment.isLarge };
    const probes = instruments.flatMap((instrument) => instrument.probes?.(fn, this, tools) ?? []);
    if (side === 'device') probes.push(zeroSlots(tools.code, slots));
    insertProbes(fn, region, tools.code, probes, tools);

    const unit: Unit = { environment, routine, site, slots, liveness, mayWait: names.mayWait };
    const install = (code: Code): NativeFunction => {
      const entry = code.instantiate((name) => findNative([ARITHMETIC_NATIVES], name) ?? names.native(name));
      environment.table.set(routine, entry);
      return entry;
    };
    const entry = install(frame ? emitDevice(fn, frame, unit) : emitHost(fn, region, this.entrySignature, unit));
    const compiled = { entry, slots, variables: fn.variables, frame };
    if (byLane || !frame) return compiled;
    const callees = fn.blocks.flatMap(({ instructions }) =>
      instructions.flatMap((one) => (one.op === 'call' && one.callee) || []),
    );
    this.emitVectors = (rowLength) => {
      compiled.entry = install(emitDevice(fn, frame, unit, rowLength < QUAD ? UNGUESSED : { rowLength, steps }));
      for (const callee of callees) if (callee instanceof Routine) callee.vectorize(rowLength);
    };
    return compiled;
  }
}

export class Routines {
  private readonly all: Routine[] = [];
  private readonly byFunction = new Map<IrFunction, Routine>();

  constructor(private readonly setup: TranslationSetup) {}

  at(index: number): Routine {
    return this.all[index];
  }

  of(fn: IrFunction, side: Side): Routine {
    let routine = this.byFunction.get(fn);
    if (!routine) this.byFunction.set(fn, (routine = this.add(side, { fn })));
    return routine;
  }

  add(side: Side, origin: Origin): Routine {
    const { table } = this.setup.environment;
    if (this.all.length >= MAX_ROUTINES) throw new OutOfMemory(`more than ${MAX_ROUTINES} functions`);
    if (this.all.length >= table.length) table.grow(table.length);
    const routine = new Routine(this.all.length, side, origin, this.setup);
    this.all.push(routine);
    return routine;
  }
}
