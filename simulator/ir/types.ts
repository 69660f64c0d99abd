import { alignUp } from '../../common/numbers';

export type FloatFormat = 'half' | 'bfloat' | 'float' | 'double' | 'x86_fp80' | 'fp128';

export type IrType =
  | { kind: 'void' }
  | { kind: 'int'; bits: number }
  | { kind: 'float'; format: FloatFormat }
  | { kind: 'pointer' }
  | { kind: 'array' | 'vector'; length: number; element: IrType }
  | StructType
  | FunctionType;

export interface StructType {
  kind: 'struct';
  fields: IrType[];
  offsets: number[];
  size: number;
  align: number;
}

export interface FunctionType {
  kind: 'function';
  result: IrType;
  parameters: IrType[];
  variadic: boolean;
}

export const VOID: IrType = { kind: 'void' };
export const POINTER: IrType = { kind: 'pointer' };

export const FLOAT_BYTES: Record<FloatFormat, number> = {
  half: 2,
  bfloat: 2,
  float: 4,
  double: 8,
  x86_fp80: 16,
  fp128: 16,
};

function powerOfTwoAbove(value: number): number {
  return 2 ** Math.ceil(Math.log2(Math.max(value, 1)));
}

/** The distance between array elements. x86-64 and NVPTX64 agree on every layout used here. */
export function sizeOf(type: IrType): number {
  switch (type.kind) {
    case 'int':
      return powerOfTwoAbove(type.bits / 8);
    case 'float':
      return FLOAT_BYTES[type.format];
    case 'pointer':
      return 8;
    case 'array':
      return type.length * sizeOf(type.element);
    case 'vector':
      return powerOfTwoAbove(type.length * sizeOf(type.element));
    case 'struct':
      return type.size;
    default:
      return 0;
  }
}

export function alignOf(type: IrType): number {
  if (type.kind === 'struct') return type.align;
  return type.kind === 'array' ? alignOf(type.element) : Math.max(sizeOf(type), 1);
}

export function structOf(fields: IrType[], packed: boolean): StructType {
  let size = 0;
  let align = 1;
  const offsets = fields.map((field) => {
    const fieldAlign = packed ? 1 : alignOf(field);
    const offset = alignUp(size, fieldAlign);
    size = offset + sizeOf(field);
    align = Math.max(align, fieldAlign);
    return offset;
  });
  return { kind: 'struct', fields, offsets, size: alignUp(size, align), align };
}

/** The type and offset of one field or element. */
export function memberOf(type: IrType, index: number): { type: IrType; offset: number } {
  if (type.kind === 'struct') return { type: type.fields[index], offset: type.offsets[index] };
  if (type.kind === 'array' || type.kind === 'vector') {
    return { type: type.element, offset: index * sizeOf(type.element) };
  }
  throw new Error(`a value of kind ${type.kind} has no members`);
}

export function memberCount(type: IrType): number {
  if (type.kind === 'struct') return type.fields.length;
  return type.kind === 'array' || type.kind === 'vector' ? type.length : 0;
}
