// Translates hand-written LLVM IR with nothing above translation: no Clang, no machine and no library.
const { createSupport } = require('../../simulator/codegen/support');
const { IrModule } = require('../../simulator/ir/module');
const { CONTEXT, CORE } = require('../../simulator/layout/context');
const { HOST_STACK_BYTES } = require('../../simulator/layout/frames');
const { deniedIn, ENTRY, entryOf, HEAP_START, MAX_SCOPED_OBJECTS } = require('../../simulator/layout/objects');
const { addressOf, pointerFor, WASM_PAGE } = require('../../simulator/layout/pointers');
const { WARP } = require('../../simulator/layout/warps');
const { findNative, withPrefix } = require('../../simulator/lir/natives');
const { Sites } = require('../../simulator/lir/sites');
const { Routines } = require('../../simulator/translate/routines');

class SmallProgram {
  sites = new Sites();
  #memory = new WebAssembly.Memory({ initial: (HEAP_START + 2 * HOST_STACK_BYTES) / WASM_PAGE });
  view = new DataView(this.#memory.buffer);
  #free = HEAP_START;
  #nextId = MAX_SCOPED_OBJECTS;
  #core = this.#reserve(CORE.bytes);

  constructor(side, text, { natives = {}, instruments = [], keepsVariables = false } = {}) {
    this.side = side;
    this.module = new IrModule(text);
    const environment = { memory: this.#memory, table: new WebAssembly.Table({ element: 'anyfunc', initial: 16 }) };
    const machine = withPrefix('machine', {
      poll() {},
      compile: (index) => void this.routines.at(index).compiled,
      newFrame: (index) => this.#reserve(this.routines.at(index).compiled.frame.size),
      deviceStackOverflow() {},
      scopedIdsWrapped() {},
    });
    this.view.setInt32(this.#core + CORE.scopedLimit, 1000, true);
    this.support = createSupport(environment, this.#core, machine);
    const tables = [natives, machine, withPrefix('machine', this.support)];
    const names = {
      side,
      keepsVariables,
      declare: () => 0,
      targetOf: (_module, name) =>
        this.module.symbols.get(name).defined ? { callee: this.routine(name) } : { native: name },
      native: (name) =>
        findNative(tables, name) ??
        ((...args) => {
          throw Object.assign(new Error(name), { args });
        }),
    };
    this.routines = new Routines({ environment, sites: this.sites, instruments, names: { [side]: names } });
  }

  routine(name = 'f') {
    return this.routines.of(this.module.symbols.get(name), this.side);
  }

  /** A new array of 32-bit integers in the object table. */
  array(values, space = this.side === 'host' ? 'host-heap' : 'global') {
    const address = this.#reserve(4 * values.length);
    new Int32Array(this.#memory.buffer, address).set(values);
    const pointer = pointerFor(this.#nextId, address);
    const entry = entryOf(this.#nextId++);
    this.view.setBigInt64(entry + ENTRY.pointer, pointer, true);
    this.view.setInt32(entry + ENTRY.size, 4 * values.length, true);
    this.view.setInt32(entry + ENTRY.ownerMask, deniedIn(space), true);
    return pointer;
  }

  read(pointer, length) {
    return [...new Int32Array(this.#memory.buffer, addressOf(pointer), length)];
  }

  context(fields) {
    const context = this.#reserve(CONTEXT.bytes);
    for (const [name, value] of Object.entries({ fuel: 1 << 20, ...fields }))
      this.view.setInt32(context + CONTEXT[name], value, true);
    return context;
  }

  /** Calls the host function `f`. */
  call(...args) {
    const stack = this.#reserve(1 << 16);
    const compiledRoutines = this.#core + CORE.compiledRoutines;
    const context = this.context({ hostStackLimit: stack, hostFrame: stack + (1 << 16), compiledRoutines });
    return this.routine().compiled.entry(...args, context);
  }

  /** One warp of the kernel `f`, in a context of its own. `run` goes on until the code comes back, and gives the status. */
  warp(pointers, { mask = -1, blockDim = 32, ...fields } = {}) {
    const warp = this.#reserve(WARP.bytes);
    for (let lane = 0; lane < 32; lane++) {
      this.view.setInt32(warp + WARP.threadIdx + 4 * lane, lane % blockDim, true);
      this.view.setInt32(warp + WARP.threadIdx + 4 * (32 + lane), lane / blockDim, true);
    }
    const context = this.context({ warp, blockDim, ...fields });
    pointers.forEach((pointer, index) =>
      this.view.setBigInt64(context + CONTEXT.parameters + 8 * index, pointer, true),
    );
    const frame = this.support.pushFrame(this.routine().index, 0, 0, 0, mask, 0);
    const get = (name) => this.view.getInt32(context + CONTEXT[name], true);
    return {
      get,
      run: () => this.routine().compiled.entry(frame, context),
      release: () => this.support.park(frame, get('pc'), get('mask')),
    };
  }

  #reserve(bytes) {
    const address = this.#free;
    this.#free += Math.ceil(bytes / 1024) * 1024;
    return address;
  }
}

module.exports = { SmallProgram };
