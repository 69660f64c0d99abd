// Code that runs four lanes at a time, with its uniform registers kept once, must do what it does lane by lane.
const assert = require('node:assert/strict');
const { STATUS } = require('../../simulator/layout/frames');
const { SmallProgram } = require('./small-ir');

const MASKS = [-1, 0x7ffffffe, 0x00f0a501, 1 << 17];
const WORDS = 1024;

function randomNumbers(seed) {
  return (bound) => ((seed = (Math.imul(seed, 1103515245) + 12345) >>> 0), (seed >>> 8) % bound);
}

/** `%t` is the thread's index. `results` has `%r0`, `%r1` and so on of some types, and each lane stores them all. */
function kernel(body, results = []) {
  const stores = results.map(
    (type, index) => `%at${index} = getelementptr [32 x i64], ptr %out, i32 ${index}, i32 %t
store ${type} %r${index}, ptr %at${index}, align 1`,
  );
  return `define ptx_kernel void @f(ptr %in, ptr %out) {
entry:
%t = call i32 @llvm.nvvm.read.ptx.sreg.tid.x()
${[body, ...stores].join('\n')}
ret void
}
declare i32 @llvm.nvvm.read.ptx.sreg.tid.x()
declare i32 @llvm.nvvm.read.ptx.sreg.tid.y()
declare void @llvm.nvvm.barrier0()
`.replace(/^(?!\w+:|define|declare|}|$)/gm, '  ');
}

/** For each mask: what the kernel leaves in its output, and the lane that faults. */
function outcomes(text, input, instruments, outputWords, blockDim) {
  const program = new SmallProgram('device', text, { instruments });
  void program.routine().compiled;
  program.routine().vectorize(blockDim);
  return MASKS.map((mask) => {
    const out = program.array(new Array(outputWords).fill(-1));
    const warp = program.warp([program.array(input), out], { mask, blockDim });
    try {
      while (warp.run() !== STATUS.returned) warp.release();
      return { out: program.read(out, outputWords) };
    } catch (error) {
      assert.equal(error.message, 'machine.accessFault');
      return { out: program.read(out, outputWords), faulty: warp.get('lane') };
    }
  });
}

function assertSameEitherWay(text, input, outputWords = WORDS, blockDim = 32) {
  const expected = outcomes(text, input, [{ runsLaneByLane: true }], outputWords, blockDim);
  assert.deepEqual(outcomes(text, input, [], outputWords, blockDim), expected, text);
  return expected;
}

const INTEGERS = [0, 1, -1, 2, 7, -8, 31, 32, 63, 100, 255, -1000, 65536, 2 ** 31 - 1, -(2 ** 31), 123456789];
const REALS = [0, -0, 1, -1.5, 2.5, 3.5, 1e-3, 1e10, -3e9, 3e9, 65504, 1e-40, 0.1, 7, -7, 1e30];

/** Two columns of 32 values of eight bytes each. */
function operandsOf(type) {
  const view = new DataView(new ArrayBuffer(512));
  for (let index = 0; index < 64; index++) {
    const pick = (values, salt = 0) =>
      values[(index < 32 ? index + salt : 3 * index + (index >> 4) + 1) % values.length];
    if (type === 'float') view.setFloat32(8 * index, pick(REALS), true);
    else if (type === 'double') view.setFloat64(8 * index, pick(REALS), true);
    else view.setBigInt64(8 * index, BigInt(pick(INTEGERS)) * (index & 16 ? 2n ** 20n + 1n : 1n), true);
  }
  return [...new Int32Array(view.buffer)];
}

const INTEGER_OPERATORS = 'add sub mul sdiv udiv srem urem and or xor shl lshr ashr'.split(' ');
const INTEGER_TESTS = 'eq ne slt sle sgt sge ult ule ugt uge'.split(' ').map((test) => `icmp ${test}`);
const FLOAT_TESTS = 'oeq une olt ole ogt oge ult'.split(' ').map((test) => `fcmp ${test}`);
const TYPES = {
  i16: { constants: [3], casts: ['sext i32', 'zext i64'] },
  i32: { constants: [1, 8, 7, -4], casts: ['sext i64', 'zext i64', 'trunc i8', 'sitofp float', 'uitofp double'] },
  i64: { constants: [16, 5], casts: ['trunc i32', 'sitofp float', 'uitofp double', 'bitcast double'] },
  float: { constants: ['2.500000e+00'], casts: ['fpext double', 'fptosi i32', 'fptoui i32', 'fptosi i64'] },
  double: { constants: ['2.500000e+00'], casts: ['fptrunc float', 'fptosi i32', 'fptoui i32', 'fptoui i64'] },
};

describe('lanes that run together', () => {
  for (const [type, { constants, casts }] of Object.entries(TYPES)) {
    it(`compute with ${type} as they do alone`, () => {
      const isInteger = type[0] === 'i';
      const operators = isInteger ? [...INTEGER_OPERATORS, ...INTEGER_TESTS] : ['fadd', 'fsub', 'fmul', ...FLOAT_TESTS];
      // %x and %y differ by lane, %u is the same for all, and %s is a sum of both kinds.
      const pairs = ['%x, %y', '%x, %u', '%u, %x', '%s, %u', '%s, %x', ...constants.map((value) => `%s, ${value}`)];
      const lines = [
        ...operators.flatMap((operator) =>
          pairs.map((pair) => [`${operator} ${type} ${pair}`, /cmp/.test(operator) ? 'i1' : type]),
        ),
        ...casts.map((cast) => cast.split(' ')).map(([name, to]) => [`${name} ${type} %s to ${to}`, to]),
        [`select i1 %odd, ${type} %x, ${type} %u`, type],
      ];
      const body = `%px = getelementptr i64, ptr %in, i32 %t
%py = getelementptr i64, ptr %px, i32 32
%pu = getelementptr i64, ptr %in, i32 4
%x = load ${type}, ptr %px, align 8
%y = load ${type}, ptr %py, align 8
%u = load ${type}, ptr %pu, align 8
%s = ${isInteger ? 'add' : 'fadd'} ${type} %x, %u
%odd = trunc i32 %t to i1
${lines.map(([line], index) => `%r${index} = ${line}`).join('\n')}`;
      const results = lines.map(([, result]) => result);
      const [{ faulty }] = assertSameEitherWay(kernel(body, results), operandsOf(type), 64 * lines.length);
      assert.equal(faulty, undefined);
    });
  }

  const INDICES = {
    'a row': 'add i32 %t, 3',
    'one element': 'and i32 %t, 0',
    'every third element': 'mul i32 %t, 3',
    'a row backwards': 'sub i32 40, %t',
    'shuffled elements': 'xor i32 %t, 13',
    'elements before the start': 'sub i32 %t, 18',
    'elements past the end': 'shl i32 %t, 9',
    'elements far outside': 'shl i32 %t, 27',
  };
  for (const [name, index] of Object.entries(INDICES)) {
    it(`load and store ${name} as they do alone`, () => {
      const input = Array.from({ length: WORDS }, (_, at) => Math.imul(at + 1, 0x01234567) >>> 2);
      for (const type of ['i8', 'i16', 'i32', 'double']) {
        const [from, to] = ['in', 'out'].map((name) => `%${name}.at = getelementptr ${type}, ptr %${name}, i32 %i`);
        const own = (name) => `%${name}.at = getelementptr ${type}, ptr %${name}, i32 %t`;
        const copy = `%v = load ${type}, ptr %in.at, align 1\nstore ${type} %v, ptr %out.at, align 1`;
        for (const pointers of [`${from}\n${own('out')}`, `${own('in')}\n${to}`]) {
          const [{ faulty }] = assertSameEitherWay(kernel(`%i = ${index}\n${pointers}\n${copy}`), input);
          assert.equal(faulty !== undefined, /before|past|outside/.test(name));
        }
      }
    });
  }

  /** Each is computed from x and y before a barrier, and used after it. */
  const ROW_INDICES = [
    'add i32 %t, %y37',
    'add i32 %y37, 0',
    'mul i32 %t, 17',
    'add i32 %t, 1000',
    'sub i32 %t, %y',
    'add i32 %t, 2147483640',
    'select i1 %odd, i32 %t, i32 %y',
  ];
  for (const width of [4, 6, 8, 16, 32]) {
    it(`reach memory along rows of ${width} as they do alone`, () => {
      const input = Array.from({ length: WORDS }, (_, at) => 3 * at + 1);
      for (const index of ROW_INDICES) {
        for (const cast of ['sext', 'zext']) {
          const body = `%y = call i32 @llvm.nvvm.read.ptx.sreg.tid.y()
%y37 = mul i32 %y, 37
%odd = trunc i32 %t to i1
%i = ${index}
%wide = ${cast} i32 %i to i64
%from = getelementptr i32, ptr %in, i64 %wide
%own = add i32 %t, %y37
call void @llvm.nvvm.barrier0()
%v = load i32, ptr %from, align 4
%again = getelementptr i16, ptr %in, i32 %i
%h = load i16, ptr %again, align 2
%w = zext i16 %h to i32
%sum = add i32 %v, %w
%to = getelementptr i32, ptr %out, i32 %own
store i32 %sum, ptr %to, align 4`;
          assertSameEitherWay(kernel(body), input, WORDS, width);
        }
      }
    });
  }

  /** Nested branches and loops, with breaks, over variables of which some differ by lane. */
  function randomFlow(seed) {
    const below = randomNumbers(seed);
    const lines = [];
    let count = 0;
    const value = (text) => (lines.push(`%v${++count} = ${text}`), `%v${count}`);
    const read = () => (below(7) === 0 ? '%t' : value(`load i32, ptr %m${below(4)}, align 4`));
    const test = () => value(`icmp ult i32 ${value(`and i32 ${read()}, 7`)}, ${1 + below(6)}`);
    const branch = (condition, ifFalse, label = `b${++count}`) =>
      lines.push(`br i1 ${condition}, label %${label}, label %${ifFalse}`, `${label}:`);
    const fallInto = (label) => lines.push(`br label %${label}`, `${label}:`);
    function statements(depth, exits) {
      for (let left = 1 + below(3); left > 0; left--) {
        const [kind, id] = [below(depth > 0 ? 7 : 3), ++count];
        if (kind === 2 && exits.length > 0) branch(test(), exits[below(exits.length)]);
        else if (kind < 3) {
          const sum = value(`add i32 ${below(3) ? read() : 1}, ${1 + below(9)}`);
          lines.push(`store i32 ${sum}, ptr %m${below(4)}, align 4`);
        } else if (kind < 5) {
          branch(test(), `else${id}`);
          statements(depth - 1, exits);
          lines.push(`br label %end${id}`, `else${id}:`);
          if (below(2)) statements(depth - 1, exits);
          fallInto(`end${id}`);
        } else {
          const counter = `ptr %m${3 + depth}, align 4`;
          const rounds = value(`and i32 ${read()}, 3`);
          lines.push(`store i32 0, ${counter}`);
          fallInto(`loop${id}`);
          branch(value(`icmp sle i32 ${value(`load i32, ${counter}`)}, ${rounds}`), `end${id}`);
          statements(depth - 1, [...exits, `next${id}`, `end${id}`]);
          fallInto(`next${id}`);
          lines.push(`store i32 ${value(`add i32 ${value(`load i32, ${counter}`)}, 1`)}, ${counter}`);
          lines.push(`br label %loop${id}`, `end${id}:`);
        }
      }
    }
    const variables = [0, 1, 2, 3, 4, 5, 6];
    lines.push(
      ...variables.flatMap((at) => [`%m${at} = alloca i32, align 4`, `store i32 ${at}, ptr %m${at}, align 4`]),
    );
    statements(3, []);
    const kept = variables.filter(() => below(3) > 0);
    lines.push(...kept.map((at, index) => `%r${index} = load i32, ptr %m${at}, align 4`));
    return kernel(
      lines.join('\n'),
      kept.map(() => 'i32'),
    );
  }

  it('keep their own values through any branches and loops', () => {
    for (let seed = 1; seed <= 150; seed++) assertSameEitherWay(randomFlow(seed), [0]);
  });

  it('share a register for a loop that they all count alike, even inside a bounds test', () => {
    const body = `%inside = icmp slt i32 %t, 20
br i1 %inside, label %loop, label %end
loop:
%k = phi i32 [ 0, %entry ], [ %next, %loop ]
%sum = phi i32 [ %t, %entry ], [ %added, %loop ]
%added = add i32 %sum, %k
%next = add i32 %k, 1
%more = icmp slt i32 %next, 5
br i1 %more, label %loop, label %end
end:
%r0 = phi i32 [ 0, %entry ], [ %added, %loop ]`;
    const text = kernel(body, ['i32']);
    assert.equal(assertSameEitherWay(text, [0])[0].out[2 * 3], 13);
    const strides = [...new SmallProgram('device', text).routine().compiled.frame.columns.values()].map(
      (one) => one.stride,
    );
    assert.deepEqual(new Set(strides), new Set([0, 4]));
  });
});
