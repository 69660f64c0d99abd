import { stretchOf } from '../../layout/pointers';

export const PAGE_SHIFT = 12;
export const PAGE_BYTES = 1 << PAGE_SHIFT;
/** A warp's 32 doubles. */
const COARSEST = 8;

/** A page's cells stand for `1 << shift` bytes each: as many as every access to it so far allows. */
export interface Page {
  shift: number;
  planes: (Int32Array | undefined)[];
  /** For the checker's own use: the size of the page's elements, as a shift. */
  elementShift: number;
  /** A word for each plane, for the checker's own use. */
  notes: number[];
}

/** Words that a checker keeps for each cell of memory. Each plane of each page is allocated when it is first written. */
export class ShadowPages {
  /** What the planes take up. */
  bytes = 0;
  private pages = new Map<number, Page>();
  /** The latest pages, by the low bits of their number. */
  private readonly recent = new Array<Page | undefined>(1024).fill(undefined);
  private readonly recentNumbers = new Int32Array(1024).fill(-1);

  /** `strides` gives each plane's words for a cell. */
  constructor(
    private readonly strides: readonly number[],
    private readonly onSplit?: (page: Page, start: number, from: number) => void,
  ) {}

  /** The page of an access, with cells fine enough for it. */
  pageFor(address: number, size: number): Page {
    const number = stretchOf(address, PAGE_SHIFT);
    const slot = number & 1023;
    let page = this.recent[slot];
    if (page === undefined || this.recentNumbers[slot] !== number) page = this.recall(number, slot);
    const bits = address | size;
    if ((bits & ((1 << page.shift) - 1)) !== 0) this.split(page, number, 31 - Math.clz32(bits & -bits));
    return page;
  }

  existing(address: number): Page | undefined {
    return this.pages.get(stretchOf(address, PAGE_SHIFT));
  }

  plane(page: Page, index: number): Int32Array {
    return page.planes[index] ?? this.allocate(page, index);
  }

  /** Forgets a range that a new object takes over. */
  clear(start: number, size: number): void {
    for (let address = start; this.pages.size > 0 && address < start + size;) {
      const offset = address % PAGE_BYTES;
      const length = Math.min(PAGE_BYTES - offset, start + size - address);
      const page = this.existing(address);
      page?.planes.forEach((plane, index) => {
        const stride = this.strides[index];
        plane?.fill(0, (offset >> page.shift) * stride, Math.ceil((offset + length) / (1 << page.shift)) * stride);
      });
      address += length;
    }
  }

  forgetAll(): void {
    this.pages = new Map();
    this.recent.fill(undefined);
    this.bytes = 0;
  }

  private recall(number: number, slot: number): Page {
    const page = this.pages.get(number) ?? {
      shift: COARSEST,
      elementShift: COARSEST,
      planes: this.strides.map(() => undefined),
      notes: this.strides.map(() => 0),
    };
    this.pages.set(number, page);
    this.recentNumbers[slot] = number;
    return (this.recent[slot] = page);
  }

  private allocate(page: Page, index: number): Int32Array {
    const plane = new Int32Array((PAGE_BYTES >> page.shift) * this.strides[index]);
    this.bytes += plane.byteLength;
    return (page.planes[index] = plane);
  }

  private split(page: Page, number: number, shift: number): void {
    const from = page.shift;
    page.shift = shift;
    page.planes.forEach((coarse, index) => {
      if (!coarse) return;
      const stride = this.strides[index];
      const fine = this.allocate(page, index);
      this.bytes -= coarse.byteLength;
      for (let word = 0; word < fine.length; word++)
        fine[word] = coarse[(Math.floor(word / stride) >> (from - shift)) * stride + (word % stride)];
    });
    this.onSplit?.(page, number * PAGE_BYTES, from);
  }
}
