import type { ClangDiagnostic } from './diagnostics';

interface MessageRule {
  rule: string;
  text: RegExp;
  /** What one of its notes must say as well. */
  note?: RegExp;
}

/** The rule that covers each of Clang's messages. The first row that fits counts. */
const MESSAGE_RULES: readonly MessageRule[] = [
  { rule: 'share.function', text: /^reference to __(host|device)__ function/ },
  { rule: 'share.function', text: /^no matching /, note: /call to __(host|device)__ function from/ },
  { rule: 'lang.kernel-non-void', text: /^kernel function type .* must have void return type/ },
];

export function ruleOf({ text, notes }: ClangDiagnostic): string {
  const fits = (row: MessageRule) =>
    row.text.test(text) && (!row.note || notes.some((note) => row.note?.test(note.text)));
  return MESSAGE_RULES.find(fits)?.rule ?? 'compile';
}

/** The ids that Clang's pass can report. */
export const COMPILER_RULES: ReadonlySet<string> = new Set(['compile', ...MESSAGE_RULES.map(({ rule }) => rule)]);
