import type { LibraryMachine } from '../../../machine/contract/library-machine';
import { Clock } from './clock';
import { Descriptors } from './descriptors';
import { Errno } from './errno';
import { Heap } from './heap';
import { Sandbox } from './sandbox';
import { Statics } from './statics';
import { Streams } from './streams';
import { Threads } from './threads';

/** The state that the C library's families share. */
export interface Context {
  machine: LibraryMachine;
  statics: Statics;
  errno: Errno;
  heap: Heap;
  clock: Clock;
  sandbox: Sandbox;
  descriptors: Descriptors;
  streams: Streams;
  threads: Threads;
  showsDeviceOutputAtOnce: boolean;
}

export function createContext(machine: LibraryMachine, showsDeviceOutputAtOnce: boolean): Context {
  const statics = new Statics(machine);
  const errno = new Errno(machine, statics);
  const sandbox = new Sandbox(machine);
  const descriptors = new Descriptors(machine, sandbox);
  const streams = new Streams(machine, statics, descriptors, errno);
  const heap = new Heap(machine, errno);
  const threads = new Threads(machine);
  return {
    machine,
    statics,
    errno,
    heap,
    clock: new Clock(machine, threads),
    sandbox,
    descriptors,
    streams,
    threads,
    showsDeviceOutputAtOnce,
  };
}
