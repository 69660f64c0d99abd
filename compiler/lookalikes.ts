// Characters that come with code pasted from slides and web pages, and that look like ASCII ones.

const LOOKALIKES: readonly [characters: RegExp, name: string, meant: string][] = [
  [/[\u201c-\u201f]/, 'a typographic quote', 'a straight one, "'],
  [/[\u2018-\u201b]/, 'a typographic quote', "a straight one, '"],
  [/[\u2010-\u2015\u2212]/, 'a dash', 'a minus sign, -'],
  [/[\u00a0\u202f]/, 'a non-breaking space', 'a plain space'],
  [/[\u2000-\u200a\u3000]/, 'a typographic space', 'a plain space'],
];

/** What to say, in place of Clang's code point, where it stumbles over this character. */
export function describeLookalike(character: string): string | undefined {
  const code = `U+${character.charCodeAt(0).toString(16).toUpperCase().padStart(4, '0')}`;
  const row = LOOKALIKES.find(([characters]) => characters.test(character));
  if (row) return `this is ${row[1]} (${code}); type ${row[2]}`;
  return /[\uff01-\uff5e]/.test(character)
    ? `this is a full-width character (${code}); type the ASCII one, ${character.normalize('NFKC')}`
    : undefined;
}
