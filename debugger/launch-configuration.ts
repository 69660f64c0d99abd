// Checks a launch request, and turns it into what the compiler, the simulator and the debugger each need.
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { parseArch, parseDefine } from '../common/build/build-values';
import { readNvccLine } from '../common/build/nvcc-line';
import { InputError } from '../common/errors';
import type { Assumptions, FaultKey } from '../common/protocols/debug-protocol';
import { configurationFor, readSettings, type Configuration } from '../common/settings/configuration';
import { boolean, entries, oneOf, strings, text, wholeNumber, within } from '../common/settings/json-values';
import { readSource } from '../common/source';
import type { Entry } from '../simulator/settings/entry';
import { CHECKS, type Check, type RunSettings } from '../simulator/settings/run-settings';
import { readAssumptions, readFaultKey } from './assumptions';
import { readCall, readKernel, withFirstSizes } from './entry-attributes';

export interface DebugOptions {
  noDebug: boolean;
  stopAtEntry: boolean;
  startsAt: 'main' | Entry['kind'];
  /** A name stands for the launches of that kernel. */
  breakOnLaunch: boolean | string;
  /** It stops the program whatever its severity. */
  stopAtFinding?: FaultKey;
  assumed?: Assumptions;
  onAPIError: 'hide' | 'ignore' | 'stop';
  /** Which warps a breakpoint stops once it has stopped one. */
  breakFor: 'focus' | 'all';
  stepBy: 'warp' | 'block';
}

export interface Launch {
  settings: RunSettings;
  configuration: Configuration;
  options: DebugOptions;
  /** Where to look for headers and sources that the program lacks. */
  workspace: string;
  /** One line each, for the Debug Console. */
  notes: string[];
  console: 'internalConsole' | 'integratedTerminal' | 'externalTerminal';
  /** Whether the client shows the program's terminal itself, and needs no relay. */
  editorTerminal: boolean;
}

function numberFrom(least: number, most: number, value: unknown): number {
  const number = wholeNumber(value);
  if (number < least || number > most)
    throw new InputError(`expected ${most < Infinity ? `${least} to ${most}` : `at least ${least}`}`);
  return number;
}

/** As `--check` takes them, or as a list. */
function checks(value: unknown): readonly Check[] {
  if (value === 'all' || value === 'none') return value === 'all' ? CHECKS : [];
  return strings(typeof value === 'string' ? value.split(',') : value).map((name) => oneOf(name.trim(), CHECKS));
}

function defines(value: unknown): string[] {
  const list = Array.isArray(value) ? strings(value) : entries(value).map(([name, body]) => `${name}=${String(body)}`);
  return list.map(parseDefine);
}

/** The adapter's own environment with the given changes, where `null` removes a variable. */
function environment(changes: unknown): Record<string, string> {
  const merged = { ...process.env, ELECTRON_RUN_AS_NODE: null, ...Object.fromEntries(entries(changes)) };
  const kept = Object.entries<unknown>(merged).filter(([, value]) => value !== null && value !== undefined);
  return Object.fromEntries(kept.map(([name, value]) => [name, String(value)]));
}

function folder(value: unknown): string {
  const resolved = path.resolve(text(value));
  if (!fs.statSync(resolved, { throwIfNoEntry: false })?.isDirectory())
    throw new InputError(`${resolved} is not a folder`);
  return resolved;
}

function breakOnLaunch(value: unknown): boolean | string {
  return typeof value === 'string' && !/^(true|false|)$/.test(value) ? value : boolean(value);
}

export function readLaunch(request: unknown): Launch {
  const given = new Map(entries(request ?? {}));
  const attribute = <T>(name: string, read: (value: unknown) => T, fallback?: unknown): T =>
    within(`"${name}" in the launch configuration`, () => read(given.get(name) ?? fallback));
  const optional = <T>(name: string, read: (value: unknown) => T): T | undefined =>
    given.get(name) === undefined ? undefined : attribute(name, read);
  const choice = <const T extends string>(name: string, choices: T[]): T =>
    attribute(name, (value) => oneOf(value, choices), choices[0]);

  if (!given.get('program') && !given.get('nvcc'))
    throw new InputError('the launch configuration needs "program": the .cu file to run');
  const givenFolder = optional('cwd', folder);
  const named = optional('program', (value) => path.resolve(givenFolder ?? '', text(value)));
  const workspace = optional('workspaceFolder', folder);
  const nvcc = optional('nvcc', (value) =>
    readNvccLine(text(value), givenFolder ?? workspace ?? path.dirname(named ?? '')),
  );
  const program = named ?? nvcc?.sources[0];
  if (!program) throw new InputError('"nvcc" in the launch configuration names no source file, so "program" is needed');
  const cwd = givenFolder ?? path.dirname(program);
  const paths = (name: string): string[] => attribute(name, strings, []).map((file) => path.resolve(cwd, file));
  const files = [...new Set([program, ...(nvcc?.sources ?? []), ...paths('sources')])];
  files.forEach(readSource);

  const arch = optional('arch', (value) => parseArch(String(value)));
  const configuration = configurationFor(
    program,
    ...attribute('editorSettings', (value) => readSettings(value, cwd), {}),
    { build: nvcc?.build },
    { build: { showsCccl: attribute('stepIntoCccl', boolean, false) } },
    {
      build: { includePaths: paths('includePaths'), defines: attribute('defines', defines, []), ...(arch && { arch }) },
    },
  );
  if (given.get('kernel') && given.get('call'))
    throw new InputError('the launch configuration has both "kernel" and "call"; a run starts at one of them');
  const reading = { cwd, notes: new Array<string>() };
  const whole =
    optional('kernel', (value) => readKernel(value, reading)) ?? optional('call', (value) => readCall(value, reading));
  const profile = attribute('profile', boolean, false);
  // Code that is compiled for a debugger is not the code to count.
  const noDebug = attribute('noDebug', boolean, false) || profile;
  const { entry, notes } = whole && !noDebug ? withFirstSizes(whole) : { entry: whole, notes: [] };
  const assumed = optional('assumed', readAssumptions);
  return {
    configuration,
    workspace: workspace ?? cwd,
    notes: [...(assumed ? [`assumed ${assumed.text}`] : []), ...reading.notes, ...notes],
    settings: {
      files,
      build: configuration.build,
      entry,
      args: attribute('args', strings, nvcc?.programArguments ?? []),
      cwd,
      allowedFolders: [path.dirname(program), ...paths('allowFiles')],
      env: attribute('env', environment, {}),
      checks: attribute('checks', checks, 'all'),
      instructionStepping: attribute('instructionStepping', boolean, true),
      sampledBlocks: optional('sampledBlocks', (value) => numberFrom(2, Infinity, value)),
      quick: attribute('quick', boolean, false),
      jobs: noDebug
        ? (optional('jobs', (value) => numberFrom(1, 1024, value)) ?? os.availableParallelism())
        : undefined,
      largeMemory: attribute('largeMemory', boolean, false),
      profile: profile ? { registers: optional('registers', (value) => numberFrom(1, 255, value)) } : undefined,
      seed: attribute('seed', wholeNumber, 0),
    },
    options: {
      noDebug,
      stopAtEntry: attribute('stopAtEntry', boolean, false),
      startsAt: entry?.kind ?? 'main',
      breakOnLaunch: attribute('breakOnLaunch', breakOnLaunch, false),
      stopAtFinding: optional('stopAtFinding', readFaultKey),
      assumed,
      onAPIError: choice('onAPIError', ['ignore', 'hide', 'stop']),
      breakFor: choice('breakFor', ['focus', 'all']),
      stepBy: choice('stepBy', ['warp', 'block']),
    },
    console: choice('console', ['internalConsole', 'integratedTerminal', 'externalTerminal']),
    editorTerminal: attribute('editorTerminal', boolean, false),
  };
}
