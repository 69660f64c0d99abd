import type { Location } from '../ir/locations';
import type { Access, Operand } from '../lower/lir';
import { MAX_LINES } from './layout';

/** A point in generated code that the machine may have to name. Code passes its index. */
export interface Site {
  readonly at?: Location;
  /** The index of the routine that it stands in. */
  readonly routine: number;
  readonly access?: Access & { kind: 'read' | 'write'; root: Operand };
  /** For a logged access: see `Access`. */
  readonly requestBytes?: number;
  /** For a line marker: whether a breakpoint on the line stops here. */
  readonly armable?: boolean;
  readonly midLine?: boolean;
}

export class Sites {
  /** Site 0 is nowhere. */
  private readonly sites: Site[] = [{ routine: 0 }];
  private readonly lines = new Map<string, number>();

  add(site: Site): number {
    return this.sites.push(site) - 1;
  }

  get(index: number): Site {
    return this.sites[index];
  }

  /** A line's place in the table of armed lines. */
  lineIndex({ file, line }: { file: string; line: number }): number {
    const key = `${line}:${file}`;
    if (!this.lines.has(key)) this.lines.set(key, this.lines.size % MAX_LINES);
    return this.lines.get(key) ?? 0;
  }
}
