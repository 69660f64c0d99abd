// What an entry leaves behind: its buffers and what it returns. They are shown, checked, compared and saved.
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import { InputError, messageOf } from '../../common/errors';
import { within } from '../../common/settings/json-values';
import type { SourceType } from '../ir/source-types';
import { WRITTEN } from '../layout/objects';
import type { Pointer } from '../layout/pointers';
import { addressOf } from '../layout/pointers';
import type { Machine } from '../machine/machine';
import type { Plugin } from '../machine/plugin';
import type { Entry, Sizes } from '../settings/entry';
import { fieldsOf } from './arguments';
import type { Reader } from './comparison';
import { compare, formatNumber } from './comparison';
import { numberTypeOf } from './parameters';
import type { Region } from './regions';
import { objectLayout } from './regions';
import { expectationsOf } from './request';
import { encodeNpy } from './values/npy';
import { formatShape, subscriptsOf } from './values/shapes';
import type { Value } from './values/spelling';
import { fileFor } from './values/spelling';

/** A string or `null` is only text. */
type Result = ({ region: Region; text?: undefined } | { region?: undefined; text: string }) & { isShown(): boolean };

const SHOWN_ELEMENTS = 16;
const ALWAYS = (): boolean => true;

export class Results implements Plugin {
  /** Whether the entry has come back. */
  haveArrived = false;
  private readonly all = new Map<string, Result>();

  constructor(
    private readonly machine: Machine,
    private readonly entry: Entry,
    private readonly sizes: Sizes,
  ) {}

  exiting(): void {
    const names = Object.keys({ ...this.entry.expect, ...this.entry.save });
    if (this.haveArrived || names.length === 0) return;
    const message = `the program exits before '${this.entry.name}' returns, so there is no ${names.join(' or ')} to compare or save`;
    this.machine.report({ rule: 'run.mismatch', severity: 'error', message });
  }

  addArgument(name: string, region: Region, isShown: boolean | 'if-changed'): void {
    const before = isShown === 'if-changed' && this.digestOf(region);
    this.all.set(name, { region, isShown: () => (before ? before !== this.digestOf(region) : isShown === true) });
  }

  addRegion(name: string, region: Region): void {
    const known = this.all.get(name);
    // A reference to a tensor mostly still means the tensor that was passed.
    const isSame = known?.region?.pointer === region.pointer && String(known.region.shape) === String(region.shape);
    this.all.set(name, { region, isShown: isSame ? known.isShown : ALWAYS });
  }

  addText(name: string, text: string): void {
    this.all.set(name, { text, isShown: ALWAYS });
  }

  /** Each field of a struct is a result of its own. A pointer stands for the rest of the allocation that it points into. */
  addObject(name: string, pointer: Pointer, type: SourceType): void {
    const { memory } = this.machine;
    if (type.kind === 'record' && !numberTypeOf(type) && !type.declaredName?.startsWith('std::array<')) {
      for (const field of fieldsOf(type).filter(({ bits }) => !bits))
        this.addObject(`${name}.${field.name}`, pointer + BigInt(field.offset), field.type);
    } else if (type.kind === 'pointer') {
      const target = memory.view.getBigInt64(addressOf(pointer), true);
      const object = memory.objectOf(target);
      if (target === 0n) return this.addText(name, 'null');
      // Freeing it is up to the caller.
      if (object?.place) this.machine.findings.excuse('run.leak', object.place);
      if (!object?.live || type.target.size === 0 || this.all.get(name)?.region?.pointer === target) return;
      if (type.target.name === 'const char') return this.addText(name, `"${this.machine.checked.readString(target)}"`);
      const rest = Math.max(object.size - Number(target - object.pointer), 0);
      this.addRegion(name, { ...objectLayout(type.target, [Math.floor(rest / type.target.size)]), pointer: target });
    } else this.addRegion(name, { ...objectLayout(type, []), pointer });
  }

  /** Returns the lines that show them. */
  finish(): string[] {
    const { entry, sizes, machine } = this;
    const expected = [...expectationsOf(entry, sizes, machine.settings.cwd)].flatMap((pair) => this.expand(...pair));
    const wanted = new Set([...expected.map(([name]) => name), ...Object.keys(entry.save)]);
    for (const [name, { region }] of this.all) {
      if (region && !this.isLive(region)) this.addText(name, 'freed memory');
      else if (region && !entry.positional) this.announce(name, region, wanted.has(name) || /^return\b/.test(name));
    }
    for (const [name, value] of expected) within(`the expected value of '${name}'`, () => this.check(name, value));
    for (const [name, file] of Object.entries(entry.save)) within(`cannot save '${name}'`, () => this.save(name, file));
    return [...this.all]
      .filter(([name, result]) => wanted.has(name) || result.isShown())
      .map(([name, { region, text }]) => `${name} = ${region ? this.view(region) : text}`);
  }

  /** A list or a struct that is expected stands for its parts. */
  private expand(name: string, value: Value): [string, Value][] {
    if (value.kind !== 'group' || this.all.has(name)) return [[name, value]];
    const parts = [...this.all.keys()].filter((key) => key.startsWith(`${name}.`));
    const keys = [...new Set(parts.map((key) => key.slice(name.length + 1).split('.')[0]))];
    return [...value.items].flatMap(([key, item]) => this.expand(`${name}.${keys[Number(key)] ?? key}`, item));
  }

  private named(name: string): Result {
    const result = this.all.get(name);
    if (result) return result;
    const names = [...this.all.keys()].join(', ');
    throw new InputError(`there is no such result; ${names ? `the results are ${names}` : 'the entry has none'}`);
  }

  private isLive({ pointer, span }: Region): boolean {
    return span === 0 || this.machine.memory.objectOf(pointer)?.live === true;
  }

  private digestOf({ pointer, span }: Region): string {
    const { memory } = this.machine;
    const bytes = memory.bytes.subarray(addressOf(pointer), addressOf(pointer) + span);
    return createHash('sha1')
      .update(bytes)
      .update(memory.shadowOf(pointer, span) ?? '')
      .digest('hex');
  }

  private reader({ pointer, span, typeAt, offsetAt }: Region): Reader {
    const { memory } = this.machine;
    const [address, shadow] = [addressOf(pointer), memory.shadowOf(pointer, span)];
    return (index) => {
      const offset = offsetAt(index);
      return !shadow || shadow[offset] === WRITTEN ? typeAt(index).read(memory.view, address + offset) : undefined;
    };
  }

  private announce(name: string, region: Region, isWanted: boolean): void {
    const { shape, count, offsetAt, typeAt } = region.fields ?? region;
    const { pointer, span } = region;
    const sizeAt = (index: number): number => typeAt(index).size;
    const nameAt = (index: number): string => `${name}${subscriptsOf(shape, index)}`;
    for (const hear of this.machine.events.output) hear({ pointer, span, count, isWanted, offsetAt, sizeAt, nameAt });
  }

  private check(name: string, expected: Value): void {
    const { region, text } = this.named(name);
    const isSameText = text === expected.text || text === `"${expected.text}"`;
    const message = region
      ? compare(name, region, this.reader(region), expected, this.entry.tolerance)
      : !isSameText && `'${name}' is ${text}, but ${expected.text} is expected`;
    const help =
      'if the expected values are right, step through the thread that computes this one; if only rounding differs, allow a wider tolerance.';
    if (message) this.machine.report({ rule: 'run.mismatch', severity: 'error', message, help, identity: name });
  }

  private save(name: string, pattern: string): void {
    const { region, text } = this.named(name);
    if (!region?.type) throw new InputError(region ? 'its fields differ in type' : `it is ${text}`);
    const { type, shape } = region;
    const read = this.reader(region);
    const file = fileFor(pattern, { sizes: this.sizes, folder: this.machine.settings.cwd });
    try {
      const bytes = encodeNpy({ type, shape, at: (index) => read(index) ?? 0 });
      const write = (): void => fs.writeFileSync(file, bytes);
      const { terminal } = this.machine;
      if (terminal.onDisk) terminal.onDisk({ call: ['save', file], writes: { file, bytes } }, write);
      else write();
    } catch (error) {
      throw new InputError(messageOf(error));
    }
  }

  private view(region: Region): string {
    const { shape, count, type, typeAt, isTensor } = region;
    const read = this.reader(region);
    const shown = Array.from({ length: Math.min(count, SHOWN_ELEMENTS) }, (_, index) => {
      const value = read(index);
      return value === undefined ? '?' : formatNumber(value, typeAt(index));
    });
    if (shape.length === 0 && !isTensor) return shown[0];
    if (count > shown.length) shown.push(`... ${count} in all`);
    return `${isTensor ? `${type?.name} ${formatShape(shape)} ` : ''}{${shown.join(', ')}}`;
  }
}
