// Counts what a run has covered, reports the progress of a long one, and ends it when its time is up or the user asks.
import type { Coverage, Finding, Place } from '../common/findings';
import { volumeOf } from '../common/grid';
import type { IssuedWork } from './machine/contract/library-machine';
import type { Machine } from './machine/machine';
import type { RunSettings } from './settings/run-settings';

export interface RunProgress {
  seconds: number;
  place: Place;
  coverage: Coverage;
  launch?: { kernel: string; finishedBlocks: number; blocks: number; secondsLeft?: number };
  /** The library call that is at work, if no kernel is. */
  call?: string;
}

export interface Supervisor {
  /** Called as the program starts, and then about once a second. */
  progress(progress: RunProgress): void;
  isInterrupted(): boolean;
  /** Given all the findings so far, soon after they change. */
  found?(findings: Finding[]): void;
  /** Asked as each block starts, where `quick` could spare it a check: whether the run is to be quick from here on. */
  isQuick?(): boolean;
}

const REPORT_INTERVAL = 1000;

/** How long a finding may wait, in milliseconds, for its kernel to end and its count to be whole. */
const LONGEST_DELAY = 2000;

const BAR_WIDTH = 20;

/** Follows what the device is busy with, and since when. */
function watchActivity(machine: Machine): () => Pick<RunProgress, 'place' | 'launch' | 'call'> {
  const works: { work: IssuedWork; since: number }[] = [];
  machine.attach({
    workStarted: (work) => works.push({ work, since: performance.now() }),
    workEnded: () => works.pop(),
  });
  return () => {
    const [{ current }, latest] = [machine.device, works.at(-1)];
    if (!current) return { place: machine.place(), call: latest?.work.name };
    const { kernel, finishedBlocks, blockCount: blocks } = current;
    const seconds = latest && finishedBlocks > 0 ? (performance.now() - latest.since) / 1000 : undefined;
    const secondsLeft = seconds && (seconds * (blocks - finishedBlocks)) / finishedBlocks;
    return { place: machine.place(), launch: { kernel: kernel.name, finishedBlocks, blocks, secondsLeft } };
  };
}

export function describeActivity({ launch, call }: Pick<RunProgress, 'launch' | 'call'>): string {
  if (!launch) return `in ${call ?? 'host code'}`;
  return `in kernel ${launch.kernel}, with ${launch.finishedBlocks.toLocaleString('en-US')} of ${launch.blocks.toLocaleString('en-US')} blocks done`;
}

export function describeTimeLeft(secondsLeft: number): string {
  const seconds = Math.ceil(secondsLeft);
  return `about ${seconds < 120 ? `${seconds} s` : `${Math.round(seconds / 60)} min`} left`;
}

/** The activity with a bar and the time that the launch still needs, where its blocks give an estimate. */
export function describeProgress(progress: RunProgress): string {
  const { launch } = progress;
  if (launch?.secondsLeft === undefined) return describeActivity(progress);
  const bar = '#'.repeat((BAR_WIDTH * launch.finishedBlocks) / launch.blocks).padEnd(BAR_WIDTH, '-');
  return `${describeActivity(progress)} [${bar}] ${describeTimeLeft(launch.secondsLeft)}`;
}

/** Whether `quick` would spare the run anything. The profiler needs every access. */
export function couldBeQuicker({ checks, quick, profile }: RunSettings): boolean {
  return checks.includes('race') && !quick && !profile;
}

/**
 * Tells of new findings around the device's work, so that most runs tell the same each time, and of any change that has
 * waited long. Returns what tells of them at once.
 */
export function watchFindings(machine: Machine, tell: () => void): () => void {
  let told = 0;
  let hasNew = false;
  let due: number | undefined;
  const tellNow = (): void => {
    if (machine.findings.faultsMet === told) return;
    [told, hasNew, due] = [machine.findings.faultsMet, false, undefined];
    tell();
  };
  const tellOfNew = (): void => void (hasNew && tellNow());
  machine.attach({
    found: () => (hasNew = true),
    workStarted: tellOfNew,
    workEnded: tellOfNew,
    poll() {
      if (machine.findings.faultsMet === told) return;
      due ??= performance.now() + LONGEST_DELAY;
      if (performance.now() >= due) tellNow();
    },
  });
  return tellNow;
}

/** The counts go on rising as the program runs. */
function countCoverage(machine: Machine): Coverage {
  const coverage = { launches: 0, blocks: 0, blocksFullyChecked: 0 };
  let checksAreWhole = machine.settings.checks.length > 0;
  machine.attach({
    launchPrepared({ request }) {
      coverage.launches++;
      coverage.blocks += volumeOf(request.grid);
    },
    blockEnded: (block) => (coverage.blocksFullyChecked += Number(checksAreWhole && !block.isLightlyChecked)),
    launchEnded({ isRepeat, blockCount, lightBlocks }) {
      if (isRepeat && checksAreWhole) coverage.blocksFullyChecked += blockCount - lightBlocks;
    },
    ranOnWorkers: (blocks, light) => (coverage.blocksFullyChecked += checksAreWhole ? blocks - light : 0),
    found: ({ rule, severity }) => (checksAreWhole &&= rule !== 'run.unchecked' || severity === 'info'),
  });
  return coverage;
}

export function supervise(machine: Machine, supervisor: Supervisor | undefined, flushOutput: () => void): Coverage {
  const coverage = countCoverage(machine);
  const { timeoutSeconds = Infinity } = machine.settings;
  const activity = watchActivity(machine);
  const start = performance.now();
  let reported = 0;
  supervisor?.progress({ seconds: 0, coverage, ...activity() });
  const poll = (): void => {
    const elapsed = performance.now() - start;
    const isLate = elapsed > 1000 * timeoutSeconds;
    if (isLate || supervisor?.isInterrupted()) {
      const what = isLate ? `is still running after ${timeoutSeconds} s` : 'was interrupted';
      machine.abort({
        rule: 'run.timeout',
        severity: 'error',
        message: `the program ${what}, ${describeActivity(activity())}`,
        help: 'if this loop should have ended, check its condition; otherwise allow more time or use a smaller problem.',
      });
    }
    if (!supervisor || elapsed < reported + REPORT_INTERVAL) return;
    reported = elapsed;
    flushOutput();
    supervisor.progress({ seconds: elapsed / 1000, coverage, ...activity() });
  };
  machine.attach({ poll });
  return coverage;
}
