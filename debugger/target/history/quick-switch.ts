/** Makes a run quick once the user asks, at a point that is the same whenever the program is run again to go back. */
export class QuickSwitch {
  private asked = 0;
  private mostAsked = 0;
  private from = Infinity;

  constructor(private readonly isWanted: () => boolean) {}

  rewind(): void {
    this.asked = 0;
  }

  readonly isOn = (): boolean => {
    if (++this.asked > this.mostAsked) {
      this.mostAsked = this.asked;
      if (this.isWanted()) this.from = Math.min(this.from, this.asked);
    }
    return this.asked >= this.from;
  };
}
