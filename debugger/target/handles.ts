import { InputError } from '../../common/errors';

/** Numbers for things that the client refers back to. None is given twice, and each lasts until the program goes on. */
export class Handles<T> {
  private readonly items = new Map<number, T>();
  private next = 1;
  private epoch = 0;

  constructor(private readonly clock: { readonly epoch: number }) {}

  add(item: T): number {
    this.dropStale();
    this.items.set(this.next, item);
    return this.next++;
  }

  get(handle: number): T {
    this.dropStale();
    const item = this.items.get(handle);
    if (item === undefined) throw new InputError('the program has gone on since this was shown');
    return item;
  }

  private dropStale(): void {
    if (this.epoch !== this.clock.epoch) this.items.clear();
    this.epoch = this.clock.epoch;
  }
}
