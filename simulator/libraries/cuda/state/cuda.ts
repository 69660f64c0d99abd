import type { DeviceProfile } from '../../../../common/devices';
import { deviceProfile } from '../../../../common/devices';
import type { Space } from '../../../layout/objects';
import type { Pointer } from '../../../layout/pointers';
import type { LibraryMachine } from '../../../machine/contract/library-machine';
import type { Context } from '../../c/state/context';
import type { Device } from '../definitions/device';
import { DeviceState, visibleDevices } from '../definitions/device';
import type { ErrorName } from '../definitions/error-codes';
import { fail } from '../definitions/errors';
import type { Handles } from '../definitions/handles';
import { HandleRanges } from '../definitions/handles';
import { Marshal } from '../definitions/layouts';
import type { AllocationRequest } from './allocations';
import { Allocations } from './allocations';
import { DeviceOutput } from './device-output';
import { DeviceVariables } from './device-variables';
import type { Stream, StreamEvent } from './timeline';
import { Timeline } from './timeline';
import type { Work } from './work';

const STREAM_LEGACY = 1n;
const STREAM_PER_THREAD = 2n;

/** The state that the CUDA runtime's families share. */
export class Cuda {
  readonly machine: LibraryMachine;
  readonly profile: DeviceProfile;
  readonly devices: readonly Device[];
  readonly marshal: Marshal;
  readonly output: DeviceOutput;
  readonly timeline: Timeline;
  readonly allocations: Allocations;
  readonly variables: DeviceVariables;
  readonly ranges = new HandleRanges();
  readonly streams = this.handles<Stream>('stream', 'InvalidResourceHandle');
  readonly events = this.handles<StreamEvent>('event', 'InvalidResourceHandle');
  /** Each family's own way to forget a device's objects. */
  readonly onReset: ((device: Device) => void)[] = [];
  /** What has to be brought up to date before any kernel starts. */
  readonly beforeLaunch: (() => void)[] = [];

  /** The call that the program is in, as messages name it. */
  call = '';
  lastError = 0;
  deviceIndex = 0;
  /** The runtime's first call starts the driver and gives it a context. */
  usesRuntime = false;
  /** The host's launch whose grids are running, and its device. */
  running?: { work: Work; device: Device };

  /** The running host thread's. */
  perThreadStreams = new Map<Device, Stream>();

  private readonly legacyStreams = new Map<Device, Stream>();
  private readonly streamZero: Pointer;

  constructor(
    readonly library: Context,
    readonly isExiting: () => boolean,
  ) {
    const { machine } = library;
    const { build, env, devices = 1 } = machine.settings;
    this.machine = machine;
    this.profile = deviceProfile(build.arch);
    this.devices = visibleDevices(devices, env.CUDA_VISIBLE_DEVICES);
    this.marshal = new Marshal(machine);
    this.output = new DeviceOutput(library);
    this.timeline = new Timeline(machine, this.output, library.threads);
    this.allocations = new Allocations(machine);
    this.variables = new DeviceVariables(machine, this.devices.length);
    const perThread = build.defines.some((define) => /^CUDA_API_PER_THREAD_DEFAULT_STREAM\b/.test(define));
    this.streamZero = perThread ? STREAM_PER_THREAD : STREAM_LEGACY;
  }

  /** The device that a kernel is running on, or else the one that the host has chosen. */
  get device(): Device {
    return this.running?.device ?? this.deviceAt(this.deviceIndex);
  }

  deviceAt(index: number): Device {
    const { length } = this.devices;
    if (length === 0) fail('NoDevice', 'CUDA_VISIBLE_DEVICES hides every device');
    const help = index > 0 && index < 8 ? `to simulate it, run with --devices ${index + 1}.` : undefined;
    const known = length === 1 ? 'the only device is 0' : `the devices are 0 to ${length - 1}`;
    return this.devices[index] ?? fail('InvalidDevice', `there is no device ${index}; ${known}`, help);
  }

  handles<T>(kind: string, error: ErrorName = 'InvalidValue'): Handles<T> {
    return this.ranges.open<T>(kind, (reason) => fail(error, reason));
  }

  stream(handle: Pointer): Stream {
    const which = handle || this.streamZero;
    if (which !== STREAM_LEGACY && which !== STREAM_PER_THREAD) return this.streams.get(handle);
    const { device } = this;
    const streams = which === STREAM_LEGACY ? this.legacyStreams : this.perThreadStreams;
    const stream =
      streams.get(device) ?? this.timeline.createStream(device, which === STREAM_LEGACY ? 'legacy' : 'blocking');
    streams.set(device, stream);
    return stream;
  }

  /** The same, but nothing where the handle is bad. */
  findStream(handle: Pointer): Stream | undefined {
    return handle >= 0n && handle <= STREAM_PER_THREAD ? this.stream(handle) : this.streams.find(handle);
  }

  /** Work that is named and placed after the call that the program is in. */
  work(kind: Work['kind'], perform: Work['perform'], more?: Partial<Work>): Work {
    return { kind, name: this.call, place: this.machine.place(), perform, ...more };
  }

  issue(stream: Pointer, work: Work): void {
    this.timeline.issue(this.stream(stream), work);
  }

  allocate(space: Space, size: number, deallocator: string, more?: Partial<AllocationRequest>): Pointer {
    const { call: allocator, device } = this;
    return this.allocations.allocate({
      space,
      size,
      allocator,
      deallocator,
      device,
      place: this.machine.place(),
      ...more,
    });
  }

  reset(device: Device): void {
    const { failure } = device.state;
    device.state = new DeviceState();
    for (const { state } of this.devices) state.peers.delete(device);
    this.timeline.synchronizeDevice(device);
    // Only a new process gets over a kernel's failure.
    if (failure) Object.assign(device.state, { failure, failureSeen: true, wasResetInVain: true });
    this.allocations.releaseAll(device);
    this.variables.reset(device);
    for (const stream of this.streams.values()) if (stream.device === device) this.timeline.destroyStream(stream);
    this.streams.removeWhere((stream) => stream.device === device);
    this.events.removeWhere((event) => event.device === device);
    for (const forget of this.onReset) forget(device);
    this.lastError = 0;
  }
}
