import type { DebugProtocol } from '@vscode/debugprotocol';
import { describeActivity, describeTimeLeft, type RunProgress } from '../simulator/supervision';
import type { Emit } from './channel';

/** What the client shows while a program compiles or runs. */
export class Progress {
  private shown?: { percentage?: number };

  constructor(
    private readonly title: string,
    private readonly emit: Emit,
  ) {}

  show(message: string, percentage?: number): void {
    // A client's bar only ever grows, so the next launch needs a new one.
    if ((percentage ?? -1) < (this.shown?.percentage ?? -1)) this.end();
    const { title } = this;
    const body = { progressId: title, title, message, percentage, cancellable: true };
    this.emit(this.shown ? 'progressUpdate' : 'progressStart', body satisfies DebugProtocol.ProgressStartEvent['body']);
    this.shown = { percentage };
  }

  showRun(progress: RunProgress): void {
    const { launch } = progress;
    const activity = describeActivity(progress);
    if (!launch?.secondsLeft) return this.show(activity);
    // The time comes first, since a client cuts a long text short.
    const message = `${describeTimeLeft(launch.secondsLeft)} ${activity}`;
    this.show(message, Math.floor((100 * launch.finishedBlocks) / launch.blocks));
  }

  end(): void {
    if (this.shown) this.emit('progressEnd', { progressId: this.title });
    this.shown = undefined;
  }
}
