import type { Severity } from '../findings';

export type Category = 'Mandatory' | 'Required' | 'Advisory' | 'Directive';

export type Profile = 'recommended' | 'safety';

export const PROFILES: readonly Profile[] = ['recommended', 'safety'];

/** One entry of the catalogue. Detectors, reports, settings and the manual all name a rule by its id. */
export interface Rule {
  id: string;
  title: string;
  /** Present for the 41 guidelines. */
  guideline?: { number: string; category: Category };
  /** The usual severity under each profile. */
  severity: Record<Profile, Severity | 'off'>;
}

/** A rule that is no guideline, and so is reported alike under every profile. */
export function plainRule(id: string, severity: Severity, title: string): Rule {
  return { id, title, severity: { recommended: severity, safety: severity } };
}
