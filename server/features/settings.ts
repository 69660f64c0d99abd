import { buildSettingsOf } from '../../common/build/build-settings';
import { readSettings, type Overrides } from '../../common/settings/configuration';
import type { Feature } from '../../common/protocols/editor-protocol';
import { within } from '../../common/settings/json-values';

/** The `warpscope` section of an editor's settings, as it came. */
export type SettingsJson = Record<string, unknown> & {
  features?: Partial<Record<Feature, unknown>> | null;
  lint?: { run?: unknown; simulate?: unknown } | null;
};

/** An editor's settings for one workspace folder. */
export class Settings {
  constructor(
    private readonly json: SettingsJson = {},
    private readonly folder = process.cwd(),
  ) {}

  has(feature: Feature): boolean {
    return this.json.features?.[feature] !== false;
  }

  get lintsOnType(): boolean {
    return this.json.lint?.run !== 'onSave';
  }

  get triesKernels(): boolean {
    return this.json.lint?.simulate !== false;
  }

  /** The part that decides how files are read and judged. */
  get build(): Record<string, unknown> {
    return buildSettingsOf(this.json, this.folder);
  }

  /** A faulty value is an `InputError`. */
  get overrides(): Overrides[] {
    return within("the editor's warpscope settings", () => readSettings(this.build, this.folder));
  }
}
