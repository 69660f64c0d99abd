export function alignUp(value: number, align: number): number {
  return Math.ceil(value / align) * align;
}

/** A mask or a code address, as eight hexadecimal digits. */
export function hexWord(value: number | bigint): string {
  return `0x${BigInt.asUintN(32, BigInt(value)).toString(16).padStart(8, '0')}`;
}
