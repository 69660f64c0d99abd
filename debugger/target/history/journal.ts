import type { Dim3 } from '../../../common/findings';
import type { Inspector, Lanes } from '../../../simulator/inspect/inspection';

/** A point in a run: an arrival, by its time, or any other call from the simulator, by its number. */
export interface Moment {
  kind: 'arrival' | 'event';
  index: number;
}

/** Something that the debugger did that changed the run. */
export interface Act {
  moment: Moment;
  /** Absent where it suspended the code. */
  repeat?(inspector: Inspector): unknown;
}

/** An inspector that outlasts the run behind it, and writes down whatever a second run would need to be the same. */
export class Journal implements Inspector {
  readonly acts: Act[] = [];
  moment: Moment = { kind: 'event', index: 0 };
  private readonly armed = new Map<string, readonly number[]>();
  private watched: [start: number, end: number] = [0, 0];

  constructor(private run: Inspector) {}

  moveTo(run: Inspector): void {
    this.run = run;
    for (const [file, lines] of this.armed) run.arm(file, lines);
    run.watch(...this.watched);
  }

  /** Does an act of an earlier run again. */
  repeat(act: Act): void {
    act.repeat?.(this.run);
  }

  noteSuspension(): void {
    this.acts.push({ moment: this.moment });
  }

  private act<T>(repeat: (inspector: Inspector) => T): T {
    this.acts.push({ moment: this.moment, repeat });
    return repeat(this.run);
  }

  prefer = (lanes: Lanes | undefined): void => this.act((run) => run.prefer(lanes));
  startBlock: Inspector['startBlock'] = (index: Dim3) => this.act((run) => run.startBlock(index));
  write: Inspector['write'] = ({ address, pointer, shadow }, bytes) =>
    this.act((run) => run.write({ address, pointer, shadow }, bytes));

  arm(file: string, lines: readonly number[]): void {
    this.armed.set(file, lines);
    this.run.arm(file, lines);
  }

  watch(start: number, end: number): void {
    this.watched = [start, end];
    this.run.watch(start, end);
  }

  get memory(): Inspector['memory'] {
    return this.run.memory;
  }

  get time(): number {
    return this.run.time;
  }

  get hostThread(): number {
    return this.run.hostThread;
  }

  linesWithCode: Inspector['linesWithCode'] = (file) => this.run.linesWithCode(file);
  functionEntries: Inspector['functionEntries'] = () => this.run.functionEntries();
  functionName: Inspector['functionName'] = (pointer) => this.run.functionName(pointer);
  traceLines: Inspector['traceLines'] = (on) => this.run.traceLines(on);
  traceFrom: Inspector['traceFrom'] = (time) => this.run.traceFrom(time);
  lastWriters: Inspector['lastWriters'] = (...array) => this.run.lastWriters(...array);
  linesInFlight: Inspector['linesInFlight'] = (...array) => this.run.linesInFlight(...array);
  isUnwritten: Inspector['isUnwritten'] = (storage, size) => this.run.isUnwritten(storage, size);
  instructionAt: Inspector['instructionAt'] = (address) => this.run.instructionAt(address);
  macroBody: Inspector['macroBody'] = (name) => this.run.macroBody(name);
  hostStack: Inspector['hostStack'] = (thread) => this.run.hostStack(thread);
  hostThreads: Inspector['hostThreads'] = () => this.run.hostThreads();
  launch: Inspector['launch'] = () => this.run.launch();
  flushOutput: Inspector['flushOutput'] = () => this.run.flushOutput();
  abandon: Inspector['abandon'] = () => this.run.abandon();
}
