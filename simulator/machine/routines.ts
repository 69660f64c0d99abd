// Takes a function from IR to WebAssembly, when it is first called.
import { instrumentForInit, shadowedSignature } from '../checks/init/instrument';
import type { Instrumentation } from '../checks/install';
import { markBlockScopes } from '../checks/memory/block-scopes';
import type { Footprint } from '../checks/race/footprint';
import { surveyKernel } from '../checks/race/footprint';
import { classifyReads } from '../checks/race/reads';
import { emitDevice } from '../codegen/device';
import type { Services, Unit } from '../codegen/emitter';
import type { FrameLayout } from '../codegen/frame-layout';
import { layOutFrame } from '../codegen/frame-layout';
import { emitHost } from '../codegen/host';
import type { Environment } from '../codegen/wasm';
import type { SourceLines } from '../ir/locations';
import type { IrFunction } from '../ir/module';
import { sourceName } from '../ir/names';
import { Builder } from '../lower/builder';
import type { Surroundings } from '../lower/context';
import { isUserFunction, lowerFunction, signatureOf } from '../lower/function';
import type { Callee, LirFunction, Operand, Signature, Slot } from '../lower/lir';
import { register } from '../lower/lir';
import { livenessOf } from '../passes/flow';
import { inlineCalls, sizeOf } from '../passes/inline';
import { markLines, markLoops } from '../passes/lines';
import type { Listing } from '../passes/listing';
import { listInstructions } from '../passes/listing';
import { structure } from '../passes/loops';
import { promoteSlots } from '../passes/promote';
import { rootsOf } from '../passes/roots';
import { cutIntoSegments } from '../passes/segments';
import { simplify } from '../passes/simplify';
import type { ObjectScope, SlotLayout } from '../passes/slots';
import { bindSlots, escapingSlots } from '../passes/slots';
import { MAX_ROUTINES, ROUTINE_TABLE } from './layout';
import type { NativeFunction } from './machine';
import type { Memory } from './memory';
import { OutOfMemory } from './memory';
import type { Side } from './objects';
import type { Sites } from './sites';

/** The largest function that is inlined, in instructions. A call costs a warp more than it costs the host. */
const INLINE_LIMITS: Record<Side, number> = { host: 40, device: 300 };
/** The text of an instruction is rarely longer, so a longer body is not even lowered to see. */
const TEXT_PER_INSTRUCTION = 150;
const PROMOTION_ROUNDS = 4;

export interface Workshop {
  readonly environment: Environment;
  readonly memory: Memory;
  readonly sites: Sites;
  readonly source: SourceLines;
  readonly debugging: boolean;
  readonly stepsByInstruction: boolean;
  readonly services: Services;
  readonly instrumentation: Instrumentation;
  readonly surroundings: Record<Side, Surroundings>;
  readonly scopes: Record<Side, ObjectScope>;
}

export interface Compiled {
  entry: NativeFunction;
  slots: SlotLayout;
  variables: Slot[];
  /** For device code. */
  frame?: FrameLayout;
  /** For a kernel whose accesses are logged. */
  footprint?: Footprint;
}

type Origin =
  /** `unwrittenArguments` marks the variant of a kernel whose parameters have shadows. */
  | { fn: IrFunction; unwrittenArguments?: boolean }
  | { name: string; signature: Signature; build(code: Builder, args: Operand[]): Operand[] };

export class Routine implements Callee {
  readonly signature: Signature;
  readonly isUser: boolean;
  readonly fn: IrFunction | undefined;
  /** For the user's device code, once it has been compiled for a debugger. */
  listing: Listing | undefined;
  private body: LirFunction | undefined;
  /** Keeps a recursive function from being inlined into itself. */
  private optimizing = false;
  private inlinable: boolean | undefined;
  private result: Compiled | undefined;

  constructor(
    readonly index: number,
    readonly side: Side,
    private readonly origin: Origin,
    private readonly workshop: Workshop,
  ) {
    this.fn = 'fn' in origin ? origin.fn : undefined;
    this.signature = 'fn' in origin ? signatureOf(origin.fn) : origin.signature;
    this.isUser = this.fn !== undefined && isUserFunction(this.fn);
  }

  get name(): string {
    return 'fn' in this.origin ? sourceName(this.origin.fn) : this.origin.name;
  }

  /** That of the compiled code. */
  get entrySignature(): Signature {
    return this.workshop.instrumentation.init ? shadowedSignature(this.signature) : this.signature;
  }

  get compiled(): Compiled {
    return (this.result ??= this.compile());
  }

  inlineBody(): LirFunction | undefined {
    const limit = INLINE_LIMITS[this.side];
    if (this.optimizing || this.inlinable === false) return undefined;
    if ((this.isUser && this.workshop.debugging) || (this.fn?.bodyText.length ?? 0) > limit * TEXT_PER_INSTRUCTION)
      return undefined;
    const body = (this.body ??= this.optimized());
    // A variable whose address gets away must end with its own call, or a dangling pointer to it would go unseen.
    this.inlinable ??= sizeOf(body) <= limit && ![...escapingSlots(body)].some((slot) => slot.variable);
    return this.inlinable ? body : undefined;
  }

  /** The code as lowered, with its line markers when debugging. */
  lowered(): LirFunction {
    const { origin, workshop } = this;
    if ('fn' in origin) {
      const fn = lowerFunction(origin.fn, workshop.surroundings[this.side]);
      if (workshop.debugging && this.isUser) markLines(fn, workshop.source);
      return fn;
    }
    const code = new Builder();
    const parameters = origin.signature.parameters.map((type) => register(type));
    code.finish('return', origin.build(code, parameters));
    return { parameters, pointers: [], blocks: code.blocks, variables: [] };
  }

  private optimized(): LirFunction {
    this.optimizing = true;
    const fn = this.lowered();
    markBlockScopes(fn, this.workshop.memory.setInScope);
    const policy = !this.workshop.debugging ? 'promote' : this.side === 'device' ? 'pin-scalars' : 'keep';
    const tidy = (): void => {
      // Promoting a pointer can reveal that what it pointed to is promotable too.
      promoteSlots(fn, policy);
      simplify(fn);
      for (let round = 0; round < PROMOTION_ROUNDS && promoteSlots(fn, policy); round++) simplify(fn);
    };
    tidy();
    if (inlineCalls(fn)) tidy();
    if (this.side === 'device') this.workshop.instrumentation.restrict?.instrument(fn, this.fn?.isKernel ?? false);
    this.optimizing = false;
    return fn;
  }

  private compile(): Compiled {
    const { environment, memory, sites, services, scopes, debugging, instrumentation } = this.workshop;
    const { init, log } = instrumentation;
    // The passes below change the code, so a body that other functions inline is not reused.
    const fn = (this.inlinable ? undefined : this.body) ?? this.optimized();
    if (fn === this.body) this.body = undefined;
    if (debugging && this.isUser && this.side === 'device')
      this.listing = listInstructions(fn, this.workshop.stepsByInstruction);
    if (log && this.side === 'device') classifyReads(fn);
    if (init) instrumentForInit(fn, this.side, init, 'fn' in this.origin && this.origin.unwrittenArguments === true);
    const slots = bindSlots(fn, scopes[this.side], debugging);
    const region = structure(fn);
    if (debugging) markLoops(region);
    const unit: Unit = { routine: this.index, sites, services, instrumentation, slots, rootOf: rootsOf(fn), debugging };

    let frame: FrameLayout | undefined;
    let footprint: Footprint | undefined;
    let code;
    if (this.side === 'host') code = emitHost(fn, region, this.entrySignature, unit);
    else {
      cutIntoSegments(fn, unit.rootOf);
      // The profiler counts every read, whether or not it could race.
      if (log && !instrumentation.profiler && this.fn?.isKernel) footprint = surveyKernel(fn, unit.rootOf);
      const liveness = livenessOf(fn.blocks);
      frame = layOutFrame(fn, liveness, unit);
      code = emitDevice(fn, liveness, frame, unit);
    }
    const entry = code.instantiate(environment);
    environment.table.set(this.index, entry);
    if (this.side === 'host') memory.set(ROUTINE_TABLE + 4 * this.index, 1);
    return { entry, slots, variables: fn.variables, frame, footprint };
  }
}

export class Routines {
  private readonly all: Routine[] = [];
  private readonly byFunction = new Map<IrFunction, Routine>();

  constructor(private readonly workshop: Workshop) {}

  at(index: number): Routine {
    return this.all[index];
  }

  of(fn: IrFunction, side: Side): Routine {
    let routine = this.byFunction.get(fn);
    if (!routine) this.byFunction.set(fn, (routine = this.add(side, { fn })));
    return routine;
  }

  add(side: Side, origin: Origin): Routine {
    const { table } = this.workshop.environment;
    if (this.all.length >= MAX_ROUTINES) throw new OutOfMemory(`more than ${MAX_ROUTINES} functions`);
    if (this.all.length >= table.length) table.grow(table.length);
    const routine = new Routine(this.all.length, side, origin, this.workshop);
    this.all.push(routine);
    return routine;
  }
}
