// What each scope of a frame lists.
import type { DebugProtocol } from '@vscode/debugprotocol';
import path from 'node:path';
import { formatDim3 } from '../../common/findings';
import type { LaneView, StackFrame } from '../../simulator/inspect/inspection';
import { formatHex } from '../expressions/preview';
import type { Value } from '../expressions/values';
import { describeLane, warpState, type DeviceThread } from './device-thread';
import { BUILT_IN_VARIABLES, SPECIAL_REGISTERS, unsigned } from './environment';

export type Row =
  { name: string; value: Value; expression?: string; hex?: boolean } | { name: string; text: string; rows?(): Row[] };

export interface Scope {
  name: string;
  presentationHint?: DebugProtocol.Scope['presentationHint'];
  rows(): Row[];
}

function variableRows(variables: (Value & { name: string })[]): Row[] {
  return variables.map((value, index) => {
    const { name } = value;
    const hiddenBy = variables.slice(index + 1).filter((other) => other.name === name).length;
    return hiddenBy > 0
      ? { name: `${name} (outer${hiddenBy > 1 ? ` ${hiddenBy}` : ''})`, value }
      : { name, value, expression: name };
  });
}

function registerRows(frame: StackFrame | undefined, thread: DeviceThread): Row[] {
  const virtual = (frame?.registers() ?? []).map((value) => ({
    name: value.holds ? `${value.name} (${value.holds})` : value.name,
    value,
    expression: `$${value.name.replace(/^%/, '')}`,
  }));
  const special = [...SPECIAL_REGISTERS].map(([name, read]) => ({
    name: `%${name}`,
    value: read(thread),
    expression: `$${name}`,
    hex: name === 'activemask' || name === 'pc',
  }));
  return [...virtual, ...special];
}

export function whereIs(lane: LaneView): string {
  const place = lane.stack()[0]?.place;
  return place ? `${path.basename(place.file)}:${place.line}` : '';
}

function warpRows({ id, launch, warp }: DeviceThread): Row[] {
  const laneRows = (): Row[] =>
    warp.lanes.map((lane) => ({
      name: `[${lane.lane}]`,
      text: `thread ${formatDim3(lane.thread)}, ${describeLane(lane)} ${whereIs(lane)}`.trim(),
    }));
  const active = warp.lanes.filter(({ state }) => state === 'active').length;
  return [
    ...[...BUILT_IN_VARIABLES]
      .filter(([name]) => name !== 'warpSize')
      .map(([name, read]) => ({ name, value: read(id, launch), expression: name })),
    { name: 'warp', value: unsigned(id.warp), expression: '$warpid' },
    { name: 'lane', value: unsigned(id.lane), expression: '$laneid' },
    { name: 'state', text: warpState(warp) },
    ...(warp.waitsFor.length > 0 ? [{ name: 'waits for', text: warp.waitsFor.join('; ') }] : []),
    { name: 'activeMask', text: formatHex(warp.activeMask, 4) },
    { name: 'liveMask', text: formatHex(warp.liveMask, 4) },
    { name: 'lanes', text: `${active} of ${warp.lanes.length} active`, rows: laneRows },
  ];
}

export function scopesOf(frame: StackFrame | undefined, thread: DeviceThread | undefined): Scope[] {
  const locals: Scope = { name: 'Locals', presentationHint: 'locals', rows: () => variableRows(frame?.locals() ?? []) };
  if (!thread) return [locals, { name: 'Globals', rows: () => variableRows(frame?.globals() ?? []) }];
  return [
    locals,
    { name: 'Registers', presentationHint: 'registers', rows: () => registerRows(frame, thread) },
    { name: 'Shared Memory', rows: () => variableRows(thread.block.sharedVariables()) },
    { name: 'Warp', rows: () => warpRows(thread) },
  ];
}
