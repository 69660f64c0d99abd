import { alignUp } from '../../common/numbers';

const SIZES = { byte: 1, word: 4, long: 8, address: 4 };

/** A scalar, or an array of them as its type and length. */
type Field = keyof typeof SIZES | [keyof typeof SIZES, number];

/** The offsets of a record's fields, each aligned for its type, and the record's size in `bytes`. */
export function layOutRecord<Name extends string>(
  fields: Record<Name, Field>,
  align = 8,
): Readonly<Record<Name | 'bytes', number>> {
  let end = 0;
  const offsets = Object.entries<Field>(fields).map(([name, field]) => {
    const [type, length] = typeof field === 'string' ? [field, 1] : field;
    const offset = alignUp(end, SIZES[type]);
    end = offset + SIZES[type] * length;
    return [name, offset];
  });
  return Object.fromEntries([...offsets, ['bytes', alignUp(end, align)]]);
}
