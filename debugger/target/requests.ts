import type { DebugProtocol as Dap } from '@vscode/debugprotocol';
import type { LanesQuery, MemoryQuery, ThreadCoordinates } from '../../common/protocols/debug-protocol';
import { InputError } from '../../common/errors';
import type { WithId } from '../standing-requests';
import { runCommand } from './console';
import { disassemble } from './disassembly';
import type { Execution } from './execution';
import { exceptionInfo, type Findings } from './findings';
import { moveFocus } from './focus';
import { reverseContinue, stepBack } from './history/journeys';
import type { RequestTable } from './mailbox';
import { readMemory, writeMemory } from './memory';
import { runOn, stepHost, stepThread, type StepKind } from './plans';
import { hostThreadOf, Threads } from './threads';
import { Variables } from './variables';
import { lanesData } from './views/lanes';
import { memoryData } from './views/memory';
import { warpsData } from './views/warps';

/** The requests that the worker answers, each with the body of its response. */
export function requestTable(execution: Execution, findings: Findings, cwd: string): RequestTable {
  const { inspector, breakpoints, watches, options } = execution;
  const threads = new Threads(execution);
  const variables = new Variables(execution, threads);

  const step = (kind: StepKind) => (args: Dap.NextArguments) => {
    execution.requireStop();
    const thread = threads.resolve(args.threadId);
    const byInstruction = args.granularity === 'instruction' && thread !== undefined;
    const wholeBlock = options.stepBy === 'block' && !byInstruction;
    execution.resume(
      thread
        ? stepThread(inspector, thread, { kind, byInstruction, wholeBlock })
        : stepHost(inspector, kind, hostThreadOf(args.threadId)),
    );
  };

  return {
    setBreakpoints: (args: { source: Dap.Source; breakpoints?: WithId<Dap.SourceBreakpoint>[] }) => ({
      breakpoints: breakpoints.setInFile(args.source.path ?? '', args.breakpoints ?? []),
    }),
    setFunctionBreakpoints: (args: { breakpoints: WithId<Dap.FunctionBreakpoint>[] }) => ({
      breakpoints: breakpoints.setOnFunctions(args.breakpoints),
    }),
    dataBreakpointInfo: (args: Dap.DataBreakpointInfoArguments) => {
      execution.requireStop();
      return watches.describe(args.name, () => variables.locate(args));
    },
    setDataBreakpoints: (args: { breakpoints: WithId<Dap.DataBreakpoint>[] }) => ({
      breakpoints: watches.set(args.breakpoints),
    }),
    setExceptionBreakpoints: (args: Dap.SetExceptionBreakpointsArguments) => findings.setFilters(args.filters),
    configurationDone: () => execution.start(),

    continue: () => {
      execution.resume(runOn(inspector));
      return { allThreadsContinued: true };
    },
    next: step('over'),
    stepIn: step('in'),
    stepOut: step('out'),
    stepBack: (args: Dap.StepBackArguments) => {
      const { finding } = execution.requireStop();
      execution.goBack(
        stepBack(inspector, threads.resolve(args.threadId), finding !== undefined, hostThreadOf(args.threadId)),
      );
    },
    reverseContinue: () => execution.goBack(reverseContinue(inspector, breakpoints, watches, execution.focus)),
    pause: () => execution.pause(),

    threads: () => ({ threads: threads.list() }),
    stackTrace: (args: Dap.StackTraceArguments) => threads.stackTrace(args),
    exceptionInfo: () => {
      const { finding } = execution.requireStop();
      if (!finding) throw new InputError('the program did not stop at a fault');
      return exceptionInfo(finding, cwd);
    },
    scopes: (args: Dap.ScopesArguments) => ({ scopes: variables.scopes(args.frameId) }),
    variables: (args: Dap.VariablesArguments) => ({ variables: variables.list(args) }),
    evaluate: (args: Dap.EvaluateArguments) =>
      ((args.context ?? 'repl') === 'repl' && runCommand(execution, args.expression)) || variables.evaluate(args),
    setVariable: (args: Dap.SetVariableArguments) => variables.setVariable(args),
    setExpression: (args: Dap.SetExpressionArguments) => variables.setExpression(args),
    disassemble: (args: Dap.DisassembleArguments) => ({ instructions: disassemble(inspector, args) }),
    readMemory: (args: Dap.ReadMemoryArguments) => readMemory(inspector.memory, args),
    writeMemory: (args: Dap.WriteMemoryArguments) => execution.requireStop() && writeMemory(inspector, args),

    'warpscope/setFocus': (args: ThreadCoordinates) => moveFocus(execution, args, (focus) => focus),
    'warpscope/warps': () => warpsData(execution),
    'warpscope/lanes': (query: LanesQuery) => lanesData(execution, query),
    'warpscope/memory': (query: MemoryQuery) => memoryData(execution, query),
  };
}
