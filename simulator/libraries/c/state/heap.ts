import type { Pointer } from '../../../layout/pointers';
import { formatPointer } from '../../../layout/pointers';
import type { LibraryMachine } from '../../../machine/contract/library-machine';
import type { MemoryObject } from '../../../machine/contract/objects';
import { writeString } from './bytes';
import type { Errno } from './errno';

export type Deallocator = 'free' | 'delete' | 'delete[]' | 'munmap';

/** A real machine might grant a smaller request, so failing it would send the program down a path that it never takes. */
export const REFUSED_ANYWHERE = 2 ** 38;

export function reportShortage(machine: LibraryMachine, allocator: string, size: number): never {
  machine.outOfMemory(`${allocator} asks for ${size} bytes`);
}

/** What frees the blocks of an allocating function. */
function deallocatorOf({ allocator = '', space }: MemoryObject): string {
  if (allocator.startsWith('cu')) return space === 'pinned' ? 'cudaFreeHost' : 'cudaFree';
  if (space === 'device-heap') return 'free or delete in device code';
  return { new: 'delete', 'new[]': 'delete[]', mmap: 'munmap' }[allocator] ?? 'free';
}

/** The host's heap. Each block is an object of the machine, which checks accesses to it. */
export class Heap {
  constructor(
    private readonly machine: LibraryMachine,
    private readonly errno: Errno,
  ) {}

  /** Returns 0n for a size that no machine has. */
  allocate(allocator: string, size: number, align = 16): Pointer {
    const place = this.machine.place();
    const request = { space: 'host-heap', size, align: Math.max(align, 16), allocator, place } as const;
    const pointer = this.machine.memory.allocate(request);
    if (pointer) return pointer;
    if (size < REFUSED_ANYWHERE) reportShortage(this.machine, allocator, size);
    return this.errno.fail('ENOMEM', 0n);
  }

  allocateZeroed(allocator: string, size: number, align?: number): Pointer {
    const pointer = this.allocate(allocator, size, align);
    if (pointer && size) this.machine.checked.fill(pointer, 0, size);
    return pointer;
  }

  allocateString(allocator: string, text: string): Pointer {
    const pointer = this.allocate(allocator, text.length + 1);
    if (pointer) writeString(this.machine, pointer, text);
    return pointer;
  }

  reallocate(pointer: Pointer, size: number): Pointer {
    if (pointer === 0n) return this.allocate('realloc', size);
    const old = this.blockAt(pointer, 'free', 'realloc');
    if (!old) return 0n;
    const moved = size === 0 ? 0n : this.allocate('realloc', size);
    if (size > 0 && moved === 0n) return 0n;
    if (size > 0 && old.size > 0) this.machine.checked.copy(moved, pointer, Math.min(size, old.size));
    this.machine.memory.release(old, this.machine.place());
    return moved;
  }

  release(pointer: Pointer, deallocator: Deallocator): void {
    const block = pointer === 0n ? undefined : this.blockAt(pointer, deallocator, deallocator);
    if (block) this.machine.memory.release(block, this.machine.place());
  }

  /** The block that a call may free. Where there is none, the fault is reported and the program goes on. */
  private blockAt(pointer: Pointer, deallocator: Deallocator, call: string): MemoryObject | undefined {
    const object = this.machine.memory.objectOf(pointer);
    if (!object?.allocator) {
      const what = object?.name ? `the variable ${object.name}` : formatPointer(pointer);
      return this.refuse(`${call} of ${what}, which is not on the heap`, 'free only what was allocated', object);
    }
    const block = `the ${object.size} bytes from ${object.allocator}`;
    if (!object.live) return this.refuse(`${call} of ${block}, which are already freed`, 'free them once', object);
    const expected = deallocatorOf(object);
    if (expected !== deallocator) return this.refuse(`${call} of ${block}`, `release them with ${expected}`, object);
    if (pointer === object.pointer) return object;
    const message = `${call} of a pointer at offset ${pointer - object.pointer} in ${block}`;
    return this.refuse(message, `pass the pointer that ${object.allocator} returned`, object);
  }

  private refuse(message: string, help: string, object?: MemoryObject): undefined {
    const related = [];
    if (object?.place)
      related.push({ ...object.place, message: object.allocator ? 'allocated here' : 'declared here' });
    if (object?.freedAt) related.push({ ...object.freedAt, message: 'freed here' });
    this.machine.report({ rule: 'run.invalid-free', severity: 'error', message, help, related });
    return undefined;
  }
}
