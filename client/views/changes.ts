/** Tells which values differ from those of the stop before. */
export class Changes {
  private epoch = NaN;
  private before = new Map<string, string>();
  private now = new Map<string, string>();

  /** A view that missed a stop has nothing to compare with. */
  beginStop(epoch: number): void {
    if (epoch === this.epoch) return;
    this.before = epoch === this.epoch + 1 ? this.now : new Map();
    this.now = new Map();
    this.epoch = epoch;
  }

  /** Records the value. Returns the earlier one, if it was another. */
  note(key: string, value: string): string | undefined {
    this.now.set(key, value);
    const earlier = this.before.get(key);
    return earlier === value ? undefined : earlier;
  }
}
