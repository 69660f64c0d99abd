import fs from 'node:fs';
import type { Dim3, Finding } from '../../common/findings';
import { distPath } from '../../common/installation';
import type { IrSymbol } from '../ir/module';
import { IrFunction, IrModule, IrVariable } from '../ir/module';
import type { IrValue } from '../ir/syntax';
import type { Side } from '../layout/objects';
import { SymbolTable } from './symbols';

/** One source file as LLVM IR. Plain data, so that it can be sent to a worker. */
export interface CompiledUnit {
  file: string;
  host: string;
  device?: string;
  /** The functions that stand in for code that did not compile, each with the finding that a call of it is. */
  stoppers?: Record<string, Finding>;
  /** Its `main` starts one kernel or function, so what that cannot reach need not link. */
  isEntry?: boolean;
  /** Its device code is relocatable, which the search for sources may decide. */
  rdc?: boolean;
}

const REGISTRATION = /^__cudaRegister(Function|Var|ManagedVar|Texture|Surface)$/;

function globalIn(value: IrValue | undefined): string | undefined {
  if (value?.kind === 'expression' && value.operation.op === 'cast') return globalIn(value.operation.value);
  return value?.kind === 'global' ? value.name : undefined;
}

function initializerOf(module: IrModule, name: string | undefined): IrValue | undefined {
  const variable = module.symbols.get(name ?? '');
  return variable instanceof IrVariable ? variable.parse().initializer : undefined;
}

function stringAt(module: IrModule, pointer: IrValue | undefined): string {
  const value = initializerOf(module, globalIn(pointer));
  return value?.kind === 'bytes' ? Buffer.from(value.bytes.subarray(0, -1)).toString() : '';
}

/** The one to three numbers of an annotation. Without any, the shape is all zeros. */
function shapeAt(module: IrModule, pointer: IrValue | undefined): Dim3 {
  const value = initializerOf(module, globalIn(pointer));
  const given = (value?.kind === 'aggregate' ? value.elements : []).map((one) =>
    one.kind === 'bits' ? Number(one.bits) : 0,
  );
  return given.length === 0 ? [0, 0, 0] : [given[0], given[1] ?? 1, given[2] ?? 1];
}

/** The rows of one of LLVM's own arrays of structs, such as `llvm.global_ctors`. */
function rowsOf(module: IrModule, name: string): IrValue[][] {
  const elements = (value: IrValue | undefined): IrValue[] => (value?.kind === 'aggregate' ? value.elements : []);
  return elements(initializerOf(module, name)).map(elements);
}

interface LibraryFile {
  side: Side;
  text: string;
  /** For a lazy module, what it defines. */
  lazyNames?: ReadonlySet<string>;
}

/** Kept, since trials, sweeps and stepping back link many programs in one thread. */
let library: LibraryFile[] | undefined;

function readLibrary(): LibraryFile[] {
  const files = fs.readdirSync(distPath('library')).sort();
  return files.flatMap((file): LibraryFile[] => {
    const [, lazy, side] = /(\.lazy)?\.(host|device)\.ll$/.exec(file) ?? [];
    if (side !== 'host' && side !== 'device') return [];
    const text = fs.readFileSync(distPath('library', file), 'utf8');
    if (!lazy) return [{ side, text }];
    const defined = [...new IrModule(text).symbols.values()].filter((symbol) => symbol.defined);
    return [{ side, text, lazyNames: new Set(defined.map(({ name }) => name)) }];
  });
}

/** The user's files and the compiled library, linked. */
export class Program {
  readonly sides: Record<Side, SymbolTable> = { host: new SymbolTable('host'), device: new SymbolTable('device') };
  readonly userModules: Record<Side, IrModule[]> = { host: [], device: [] };
  /** For a kernel's stub or a variable's host-side stand-in: the device's symbol. */
  readonly counterparts = new Map<IrSymbol, IrSymbol>();
  /** The device's symbols for `__managed__` variables. */
  readonly managed = new Set<IrSymbol>();
  /** By kernel, what its `__cluster_dims__` says. */
  readonly clusterShapes = new Map<IrSymbol, Dim3>();
  /** The host's symbols for texture and surface references, which unlike other stand-ins hold data of their own. */
  readonly textureReferences = new Set<IrSymbol>();

  constructor(readonly units: readonly CompiledUnit[]) {
    for (const unit of units) {
      this.addUserModule('host', unit.host);
      if (unit.device !== undefined) this.addUserModule('device', unit.device);
    }
    this.addLibrary();
    const hosts = this.userModules.host.filter((_, index) => units[index].device !== undefined);
    hosts.forEach((host, index) => this.pair(host, this.userModules.device[index]));
  }

  /** Static constructors or destructors, in the order in which they were listed: by priority, the library's first. */
  listed(list: 'llvm.global_ctors' | 'llvm.global_dtors'): IrFunction[] {
    const { host } = this.sides;
    const library = host.modules.filter((module) => !this.userModules.host.includes(module));
    const inOrder = (modules: IrModule[]): IrSymbol[] =>
      modules
        .flatMap((module) =>
          rowsOf(module, list).map(([priority, fn]) => ({
            module,
            priority: priority.kind === 'bits' ? Number(priority.bits) : 0,
            name: globalIn(fn) ?? '',
          })),
        )
        // Kernels and variables have been paired by reading this function, not by running it.
        .filter(({ name }) => name !== '__cuda_module_ctor')
        .sort((a, b) => a.priority - b.priority)
        .map(({ module, name }) => host.resolve(module, name));
    return [...inOrder(library), ...inOrder(this.userModules.host)].filter((symbol) => symbol instanceof IrFunction);
  }

  /** The finding for a call of this function, if it stands in for code that did not compile. */
  stopperNamed(name: string): Finding | undefined {
    return this.units.find(({ stoppers = {} }) => Object.hasOwn(stoppers, name))?.stoppers?.[name];
  }

  /** Device code that NVRTC has compiled. */
  addRunTimeModule(text: string): IrModule {
    const module = new IrModule(text);
    this.userModules.device.push(module);
    this.sides.device.addSelfContained(module);
    this.readAnnotations(module);
    return module;
  }

  private addUserModule(side: Side, text: string): void {
    const module = new IrModule(text);
    this.userModules[side].push(module);
    this.sides[side].add(module);
  }

  /** A lazy module has constructors that cost time, so it joins only a program that names something in it. */
  private addLibrary(): void {
    for (const { side, text, lazyNames } of (library ??= readLibrary())) {
      const wanted = this.userModules[side]
        .flatMap((module) => [...module.symbols.values()])
        .filter((symbol) => !symbol.defined && !this.sides[side].definitionOf(symbol.name));
      if (!lazyNames || wanted.some(({ name }) => lazyNames.has(name))) this.sides[side].add(new IrModule(text), true);
    }
  }

  private pair(host: IrModule, device: IrModule): void {
    const registration = host.symbols.get('__cuda_register_globals');
    const operations =
      registration instanceof IrFunction ? registration.parse().flatMap((block) => block.instructions) : [];
    for (const { operation } of operations) {
      if (operation.op !== 'call' || operation.callee.kind !== 'global' || !REGISTRATION.test(operation.callee.name))
        continue;
      const [hostName, deviceName] = [globalIn(operation.args[1].value), stringAt(host, operation.args[2].value)];
      const known = [deviceName, `"${deviceName}"`].find((name) => device.symbols.has(name));
      if (hostName && known)
        this.counterparts.set(this.sides.host.resolve(host, hostName), this.sides.device.resolve(device, known));
      if (hostName && /Texture|Surface/.test(operation.callee.name))
        this.textureReferences.add(this.sides.host.resolve(host, hostName));
    }
    this.readAnnotations(device);
  }

  private readAnnotations(device: IrModule): void {
    for (const [variable, annotation, , , values] of rowsOf(device, 'llvm.global.annotations')) {
      const name = globalIn(variable);
      const [symbol, text] = [name && this.sides.device.resolve(device, name), stringAt(device, annotation)];
      if (symbol && text === 'managed') this.managed.add(symbol);
      if (symbol && text === 'cluster') this.clusterShapes.set(symbol, shapeAt(device, values));
    }
  }
}
