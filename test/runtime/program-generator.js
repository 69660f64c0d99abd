// Makes random C++ programs that have no undefined behaviour, so that every compiler must agree on their output.

const INTEGERS = [
  ...['signed char', 'unsigned char', 'short', 'unsigned short', 'int', 'unsigned', 'bool'],
  ...['long long', 'unsigned long long'],
];
const REALS = ['float', 'double'];
const TYPES = [...INTEGERS, ...REALS];
const EDGES = ['0', '1', '-1', '127', '255', '32768', '2147483647', '4294967295u', '(-9223372036854775807ll - 1)'];

/** Each keeps an operation defined for all operands. */
const PRELUDE = `#include <math.h>
#include <stdio.h>
#include <string.h>
#include <stdint.h>
#ifdef __CUDACC__
#define BOTH __host__ __device__
#else
#define BOTH
#endif
template <class T> BOTH T quotient(T a, T b) { return b == 0 || b == T(-1) ? a : a / b; }
template <class T> BOTH T rest(T a, T b) { return b == 0 || b == T(-1) ? a : a % b; }
template <class T> BOTH T tame(T x) { return x > T(-1e18) && x < T(1e18) ? x : T(0.75); }
template <class T> BOTH T truncated(double x) { return T(T(-1) < 0 ? x : fabs(x)); }
BOTH uint64_t mix(uint64_t hash, uint64_t value) { return (hash ^ value ^ hash >> 29) * 1099511628211ull; }
BOTH uint64_t bits(double x) { uint64_t result; memcpy(&result, &x, 8); return result; }
`;

const LANES = 40;

class Generator {
  constructor(seed) {
    this.state = seed;
    this.names = 0;
    this.structs = [];
    this.functions = [];
    /** The places that can be read and assigned, as { text, type }. */
    this.places = [];
  }

  below(limit) {
    this.state = (Math.imul(this.state, 1664525) + 1013904223) >>> 0;
    return Math.floor((this.state / 2 ** 32) * limit);
  }

  pick(choices) {
    return choices[this.below(choices.length)];
  }

  times(count, make) {
    return Array.from({ length: count }, (_, i) => make(i));
  }

  name(prefix) {
    return prefix + this.names++;
  }

  convert({ text, type }, target) {
    if (!REALS.includes(type) || !INTEGERS.includes(target) || target === 'bool') return `(${target})(${text})`;
    return `truncated<${target}>(${target.includes('long') ? `tame(${text})` : `fmod(${text}, 127.5)`})`;
  }

  leaf(type) {
    if (this.below(5) > 0) return this.convert(this.pick(this.places), type);
    if (REALS.includes(type)) return `(${type})${this.below(2000) - 1000}.${this.below(100)}e${this.below(9) - 6}`;
    return `(${type})${this.below(2) ? this.pick(EDGES) : this.below(100000)}`;
  }

  expression(type, depth = 3) {
    if (depth === 0) return this.leaf(type);
    const operand = (of = type) => this.expression(of, this.below(depth));
    const other = this.pick(TYPES);
    const unsigned = type.includes('long') ? 'unsigned long long' : 'unsigned';
    const count = () => `(${operand('int')} & ${type.includes('long') ? 63 : 31})`;
    const shared = [
      () => this.convert({ text: operand(other), type: other }, type),
      () => `(${operand('bool')} ? ${operand()} : ${operand()})`,
      () => `(${operand(other)} ${this.pick(['<', '<=', '>', '>=', '==', '!='])} ${operand(this.pick(TYPES))})`,
      () => `(${operand('bool')} ${this.pick(['&&', '||'])} !${operand(other)})`,
    ];
    const arithmetic = () => `tame(${operand()} ${this.pick(['+', '-', '*', '/'])} ${operand()})`;
    const wrapping = () => `((${unsigned})${operand()} ${this.pick(['+', '-', '*'])} ${operand()})`;
    const real = [
      ...[arithmetic, arithmetic, arithmetic, arithmetic],
      () => `${this.pick(['floor', 'ceil', 'trunc', 'round', 'rint', 'fabs', '-'])}(${operand()})`,
      () => `sqrt(fabs(${operand()}))`,
      () => `tame(fma(${operand()}, ${operand()}, ${operand()}))`,
    ];
    const integer = [
      ...[wrapping, wrapping, wrapping],
      () => `(${operand()} ${this.pick(['&', '|', '^'])} ~(${unsigned})${operand()})`,
      () => `${this.pick(['quotient', 'rest'])}(${operand()}, ${operand()})`,
      () => `(${operand()} >> ${count()})`,
      () => `((${unsigned})${operand()} << ${count()})`,
    ];
    return `(${type})${this.pick([...shared, ...(REALS.includes(type) ? real : integer)])()}`;
  }

  struct() {
    const name = this.name('Record');
    const fields = this.times(1 + this.below(5), (i) => {
      const kind = this.below(6);
      if (kind === 0)
        return { type: this.pick(['int', 'unsigned']), name: `f${i}`, suffix: ` : ${2 + this.below(20)}` };
      return { type: this.pick(TYPES), name: `f${i}`, suffix: kind === 1 ? '[3]' : '' };
    });
    this.structs.push({ name, fields });
    return `struct ${name} { ${fields.map((field) => `${field.type} ${field.name}${field.suffix};`).join(' ')} };`;
  }

  /** Arrays are indexed by the lane's own input, so that lanes touch different elements. */
  placesIn(variable, { fields }) {
    return fields.map(({ type, name, suffix }) => ({
      type,
      text: `${variable}.${name}${suffix === '[3]' ? `[(input + ${this.below(3)}) % 3]` : ''}`,
    }));
  }

  hashOf({ text, type }) {
    return `hash = mix(hash, ${REALS.includes(type) ? `bits(${text})` : text});`;
  }

  print() {
    const [letters, length, type] = this.pick([
      ['di', '', 'int'],
      ['uoxX', '', 'unsigned'],
      ['dx', 'h', 'short'],
      ['dux', 'll', 'long long'],
      ['feEgGa', '', 'double'],
      ['feg', '', 'float'],
    ]);
    const letter = this.pick(letters);
    // glibc drops the zeros of %#g where rounding carries into a new digit.
    const flags = [...'-+ 0#'].filter((flag) => !this.below(4) && !(flag === '#' && 'diugG'.includes(letter))).join('');
    const format = `%${flags}${this.pick(['', 1 + this.below(14)])}${this.pick(['', `.${this.below(12)}`])}${length}${letter}`;
    return `if (loud) printf("${format}|", ${this.expression(type)});`;
  }

  call() {
    const { name, record, scalar } = this.pick(this.functions);
    const result = this.name('r');
    const call = `${name}(input + 1, false, hash, ${this.expression(scalar)}, ${record.name}())`;
    const places = this.placesIn(result, record);
    return `{ ${record.name} ${result} = ${call}; ${places.map((place) => this.hashOf(place)).join(' ')} }`;
  }

  statement(depth, inLoop) {
    const block = (loop = inLoop) =>
      `{\n${this.times(1 + this.below(3), () => this.statement(depth - 1, loop)).join('\n')}\n}`;
    const assign = ({ text, type } = this.pick(this.places)) => `${text} = ${this.expression(type)};`;
    const counter = this.name('i');
    const simple = [assign, assign, assign, () => this.hashOf(this.pick(this.places)), () => this.print()];
    if (inLoop) simple.push(() => `if (${this.expression('bool')}) ${this.pick(['break', 'continue'])};`);
    if (depth === 0) return this.pick(simple)();
    const compound = [
      () => `if (${this.expression('bool')}) ${block()} else ${block()}`,
      () => `if ((hash + input) % 3) ${block()}`,
      () => `for (unsigned ${counter} = ${this.expression('unsigned')} % 5; ${counter}-- > 0;) ${block(true)}`,
      () => `{ unsigned ${counter} = input % 3; do ${block(true)} while (${counter}-- > 0); }`,
      () =>
        `switch (${this.expression('unsigned')} % 5) { case 0: ${block()} case 3: ${block()} break; default: ${block()} }`,
      () => `if (hash % 11 == 0) return record;`,
      () => `{ if (hash & 4) goto ${counter}; ${block()} ${counter}:; }`,
    ];
    if (this.functions.length > 0 && !inLoop) compound.push(() => this.call());
    return this.pick([...simple, ...compound])();
  }

  function() {
    const unit = { name: this.name('unit'), record: this.pick(this.structs), scalar: this.pick(TYPES) };
    this.places = [{ text: 'scalar', type: unit.scalar }];
    const locals = this.times(5, () => {
      const local = { text: this.name('v'), type: this.pick(TYPES) };
      const seed = { text: `(int)(input * ${1 + 2 * this.below(2 ** 30)}u) >> ${this.below(24)}`, type: 'int' };
      this.places.push(local);
      return `${local.type} ${local.text} = ${this.convert(seed, local.type)};`;
    });
    this.places.push(...this.placesIn('record', unit.record));
    const body = [...locals, ...this.times(10, () => this.statement(3, false)), this.print()];
    body.push(...this.places.map((place) => this.hashOf(place)), 'return record;');
    this.functions.push(unit);
    const parameters = `unsigned input, bool loud, uint64_t &hash, ${unit.scalar} scalar, ${unit.record.name} record`;
    return `BOTH ${unit.record.name} ${unit.name}(${parameters}) {\n${body.join('\n')}\n}`;
  }
}

/** Under g++ the program prints one report. As CUDA it prints the same twice: from the host, then from the device. */
function generateProgram(seed, functionCount = 6) {
  const generator = new Generator(Math.imul(seed, 2654435761));
  const structs = generator.times(4, () => generator.struct());
  const functions = generator.times(functionCount, () => generator.function());
  const calls = generator.functions.map(({ name, record }) => `  ${name}(input, loud, hash, 3, ${record.name}());`);
  return `${PRELUDE}
${[...structs, ...functions].join('\n')}

BOTH uint64_t all(unsigned input, bool loud) {
  uint64_t hash = input;
${calls.join('\n')}
  return hash;
}

void report(const uint64_t *hashes) {
  for (int i = 0; i < ${LANES}; ++i) printf("\\n%d %016llx", i, (unsigned long long)hashes[i]);
  printf("\\n");
}

#ifdef __CUDACC__
__global__ void lanes(uint64_t *hashes) { hashes[threadIdx.x] = all(threadIdx.x, threadIdx.x == 7); }
#endif

int main() {
  uint64_t hashes[${LANES}];
  for (unsigned i = 0; i < ${LANES}; ++i) hashes[i] = all(i, i == 7);
  report(hashes);
#ifdef __CUDACC__
  uint64_t *device;
  cudaMalloc(&device, sizeof hashes);
  lanes<<<1, ${LANES}>>>(device);
  memset(hashes, 0, sizeof hashes);
  cudaMemcpy(hashes, device, sizeof hashes, cudaMemcpyDeviceToHost);
  cudaFree(device);
  report(hashes);
#endif
}
`;
}

module.exports = { generateProgram };
