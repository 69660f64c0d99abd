// The worker that runs the program. A stop blocks inside the simulator's call, and requests are answered from there.
import { parentPort, workerData, type MessagePort } from 'node:worker_threads';
import { explainError, InputError } from '../../common/errors';
import type { RunResult, Terminal } from '../../simulator/settings/run-settings';
import { simulate } from '../../simulator/simulate';
import type { Supervisor } from '../../simulator/supervision';
import { COUNTERS, type TargetSetup } from '../channel';
import { Execution } from './execution';
import { Findings } from './findings';
import type { Present } from './history/history';
import { History } from './history/history';
import { QuickSwitch } from './history/quick-switch';
import { Mailbox } from './mailbox';
import { requestTable } from './requests';

const { launch, units, counters } = workerData as TargetSetup;
const mailbox = new Mailbox(parentPort as MessagePort, counters);
const findings = new Findings(launch, mailbox.emit);
/** There is none without debugging, nor before the program is loaded. */
let execution: Execution | undefined;

const terminal: Terminal = {
  write: (stream, bytes) => mailbox.output(stream, bytes),
  read() {
    const { input } = mailbox;
    const ready = (): boolean => input.length > 0;
    if (!ready()) mailbox.post({ kind: 'needs-input' });
    if (execution) execution.waitUntil(ready);
    else mailbox.serveUntil(ready);
    // The end of the input stays for every later read.
    return input[0].length === 0 ? input[0] : input.splice(0, 1)[0];
  },
};

const quick = new QuickSwitch(() => Atomics.load(counters, COUNTERS.wantsQuick) > 0);

const supervisor: Supervisor = {
  progress: (progress) => progress.seconds > 0 && mailbox.post({ kind: 'progress', progress }),
  isQuick: quick.isOn,
  // The main thread ends the worker instead.
  isInterrupted: () => false,
};

function runPlainly(): RunResult {
  mailbox.post({ kind: 'loaded' });
  return simulate(units, launch.settings, terminal, undefined, {
    ...supervisor,
    found: (soFar) => findings.showSoFar(soFar),
  });
}

function debug(): RunResult {
  const present: Present = {
    attach(inspector) {
      execution = new Execution(inspector, launch.options, mailbox, findings, history);
      mailbox.requests = requestTable(execution, findings, launch.settings.cwd);
      mailbox.post({ kind: 'loaded' });
      execution.awaitStart();
    },
    arrived: (arrival) => execution?.arrived(arrival) ?? false,
    landed: (stop) => execution?.landed(stop),
    stopped: () => execution?.stopped(),
    poll: () => execution?.poll(),
    yielded: () => execution?.happened('blocked'),
    launchStarted: () => execution?.happened('launch-started'),
    launchEnded: () => execution?.happened('launch-ended'),
    codeLoaded: () => execution?.codeLoaded(),
    wrote: (...write) => execution?.wrote(...write),
    found: (finding, lanes) => execution?.found(finding, lanes),
  };
  const history = new History(present, terminal);
  const result = history.run((tape, observer) => {
    quick.rewind();
    return simulate(units, launch.settings, tape, observer, supervisor);
  });
  if (history.strayed)
    throw new InputError(
      'cannot go back: run again, the program took another course. It may read a file that has changed.',
    );
  return result;
}

try {
  const result = launch.options.noDebug ? runPlainly() : debug();
  if (result.profile) mailbox.emit('warpscope/profile', result.profile);
  const shown = findings.show(result.findings);
  if (result.refusal) throw new InputError(result.refusal);
  mailbox.post({ kind: 'ended', status: result.status, findings: shown });
} catch (error) {
  mailbox.post({ kind: 'crashed', message: explainError(error) });
}
