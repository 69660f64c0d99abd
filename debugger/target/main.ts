// The worker that runs the program. A stop blocks inside the simulator's call, and requests are answered from there.
import { parentPort, workerData, type MessagePort } from 'node:worker_threads';
import { explainError } from '../../common/errors';
import type { Observer } from '../../simulator/inspect/inspection';
import type { Terminal } from '../../simulator/machine/machine';
import { simulate } from '../../simulator/simulate';
import type { TargetSetup } from '../channel';
import { Execution } from './execution';
import { Findings } from './findings';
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

const observer: Observer = {
  attach(inspector) {
    execution = new Execution(inspector, launch.options, mailbox, findings);
    mailbox.requests = requestTable(execution, findings, launch.settings.cwd);
    mailbox.post({ kind: 'loaded' });
    execution.awaitStart();
  },
  arrived: (arrival) => execution?.arrived(arrival) ?? false,
  stopped: () => execution?.stopped(),
  poll: () => mailbox.serve(),
  yielded: () => execution?.happened('blocked'),
  launchStarted: () => execution?.happened('launch-started'),
  launchEnded: () => execution?.happened('launch-ended'),
  found: (finding, lanes) => execution?.found(finding, lanes),
};

try {
  const { noDebug } = launch.options;
  if (noDebug) mailbox.post({ kind: 'loaded' });
  const result = simulate(units, launch.settings, terminal, noDebug ? undefined : observer);
  mailbox.post({ kind: 'ended', status: result.status, findings: findings.show(result.findings) });
} catch (error) {
  mailbox.post({ kind: 'crashed', message: explainError(error) });
}
