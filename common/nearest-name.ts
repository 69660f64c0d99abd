/** How many letters have to be added, dropped or changed to turn one text into the other. */
function editDistance(one: string, other: string): number {
  let row = Array.from({ length: other.length + 1 }, (_, index) => index);
  for (const letter of one) {
    const next = [row[0] + 1];
    for (let index = 0; index < other.length; index++) {
      next.push(Math.min(next[index] + 1, row[index + 1] + 1, row[index] + Number(letter !== other[index])));
    }
    row = next;
  }
  return row[other.length];
}

/** The name that was most likely meant, unless none is close. */
export function nearestName(wrong: string, names: readonly string[]): string | undefined {
  const distances = names.map((name) => editDistance(wrong.toLowerCase(), name.toLowerCase()));
  const least = Math.min(...distances);
  const nearest = names[distances.indexOf(least)];
  return least <= Math.max(wrong.length, nearest.length) / 2 ? nearest : undefined;
}
