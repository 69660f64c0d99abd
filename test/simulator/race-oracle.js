// Makes small random kernels, and finds their races by brute force: a graph of every event, and a search for each pair.

const BLOCKS = 2;
/** A block has a full warp and a ragged one. */
const THREADS = 40;
const BYTES = 16;
const TYPES = { 1: 'char', 2: 'short', 4: 'int', 8: 'long long' };
/** The threads that take part: neighbours in a warp, in a block and across blocks. */
const ACTORS = [0, 1, 2, 17, 32, 33, THREADS, THREADS + 1, THREADS + 32];
const EVERYONE = Array.from({ length: BLOCKS * THREADS }, (_, thread) => thread);

const blockOf = (thread) => Math.floor(thread / THREADS);
const warpOf = (thread) => 2 * blockOf(thread) + ((thread % THREADS) >> 5);
const laneOf = (thread) => (thread % THREADS) & 31;

function randomSteps(seed) {
  let state = seed * 2654435761;
  const below = (limit) => Math.floor((((state = Math.imul(state, 1664525) + 1013904223) >>> 0) / 2 ** 32) * limit);
  const pick = (choices) => choices[below(choices.length)];
  // Kernels of one warp or block are the ones where the finer synchronization decides.
  const actors = ACTORS.slice(0, pick([3, 4, 6, 9]));
  const some = (most) => [...new Set(Array.from({ length: 1 + below(most) }, () => pick(actors)))];
  const space = () => pick(seed % 2 ? ['global'] : ['shared', 'shared', 'global']);
  const access = (kind, most) => {
    const size = kind === 'atomic' ? 4 : pick([1, 2, 4, 4, 4, 8]);
    return { kind, threads: some(most), space: space(), size, offset: size * below(Math.max(BYTES / 2 / size, 1)) };
  };
  const makers = [
    () => access('read', 4),
    () => access('read', 2),
    () => access('write', 1),
    () => access('write', 1),
    () => access('atomic', 3),
    () => ({ kind: 'barrier' }),
    () => ({
      kind: 'syncwarp',
      threads: [...new Set([pick(actors), ...some(3)])].filter(
        (thread, _, [first]) => warpOf(thread) === warpOf(first),
      ),
    }),
    () => ({ kind: 'syncwarp', threads: EVERYONE.filter((thread) => warpOf(thread) === 0) }),
    () => ({
      kind: 'handoff',
      from: pick(actors),
      to: pick(actors),
      fence: pick(['device', 'device', 'device', 'block', 'none']),
    }),
    () => ({ kind: 'handoff', from: pick(actors), to: pick(actors), fence: 'device' }),
  ];
  return Array.from({ length: 5 + below(9) }, () => pick(makers)());
}

const FENCES = { device: '__threadfence();', block: '__threadfence_block();', none: '' };

/** Each step is one line. A write stores a value that no other does. */
function sourceOf(step, index) {
  const when = (threads) => `if (${threads.map((thread) => `me == ${thread}`).join(' || ')})`;
  const cell = () => `(${TYPES[step.size]} *)(${step.space} + ${step.offset})`;
  switch (step.kind) {
    case 'read':
      return `${when(step.threads)} sum += *${cell()};`;
    case 'write':
      return `${when(step.threads)} *${cell()} = ${(index + 1) * 7} * 0x0101010101010101ll;`;
    case 'atomic':
      return `${when(step.threads)} atomicAdd(${cell()}, 0x01010101);`;
    case 'barrier':
      return '__syncthreads();';
    case 'syncwarp':
      return `${when(step.threads)} __syncwarp(${step.threads.reduce((mask, thread) => mask + 2 ** laneOf(thread), 0)}u);`;
    default:
      return `${when([step.from])} { ${FENCES[step.fence]} atomicExch(flags + ${index}, 1); } ${when([step.to])} { while (!atomicAdd(flags + ${index}, 0)) {} __threadfence(); }`;
  }
}

/** The pairs of steps that race, as `earlier later`. */
function racesOf(steps) {
  const successors = [];
  const node = (...before) => {
    const id = successors.push([]) - 1;
    for (const earlier of before) successors[earlier].push(id);
    return id;
  };
  const latest = EVERYONE.map(() => node());
  const meet = (threads) => {
    const meeting = node(...threads.map((thread) => latest[thread]));
    for (const thread of threads) latest[thread] = node(meeting);
  };
  const reaches = (from, to) => {
    const seen = new Set([from]);
    for (const at of seen) for (const next of successors[at]) seen.add(next);
    return seen.has(to);
  };

  const accesses = [];
  const fences = [];
  const fence = (thread, scope) => fences.push({ thread, scope, event: (latest[thread] = node(latest[thread])) });
  let doubtful = false;
  steps.forEach((step, index) => {
    if (step.kind === 'barrier')
      for (let block = 0; block < BLOCKS; block++) meet(EVERYONE.filter((thread) => blockOf(thread) === block));
    else if (step.kind === 'syncwarp') meet(step.threads);
    else if (step.kind === 'handoff') {
      if (step.fence !== 'none') fence(step.from, step.fence);
      const wideEnough = fences.filter(
        ({ scope, thread }) => scope === 'device' || blockOf(thread) === blockOf(step.to),
      );
      const own = wideEnough.findLast(({ thread }) => thread === step.from);
      // Whether another thread's fence serves the writer is a matter of reading, so such kernels are not judged.
      doubtful ||= wideEnough.some(
        ({ event }) => reaches(event, latest[step.from]) && !(own && reaches(event, own.event)),
      );
      latest[step.to] = node(latest[step.to], ...(own ? [own.event] : []));
      fence(step.to, 'device');
    } else
      for (const thread of step.threads)
        accesses.push({ ...step, index, thread, event: (latest[thread] = node(latest[thread])) });
  });

  const races = new Set();
  accesses.forEach((b, position) => {
    for (const a of accesses.slice(0, position)) {
      const sameMemory = a.space === b.space && (a.space === 'global' || blockOf(a.thread) === blockOf(b.thread));
      const overlap = a.offset < b.offset + b.size && b.offset < a.offset + a.size;
      const conflict = a.kind !== b.kind || a.kind === 'write';
      if (sameMemory && overlap && conflict && !reaches(a.event, b.event)) races.add(`${a.index} ${b.index}`);
    }
  });
  return doubtful ? undefined : races;
}

/** A program with a kernel for each seed, and for each kernel the line of its first step and its races. */
function generate(seeds) {
  const lines = [];
  const kernels = seeds.flatMap((seed) => {
    const steps = randomSteps(seed);
    const races = racesOf(steps);
    if (!races) return [];
    lines.push(
      `__global__ void k${seed}(char *global, int *flags, int *out) { __shared__ __align__(8) char shared[${BYTES}];`,
    );
    lines.push(`int me = blockIdx.x * ${THREADS} + threadIdx.x, sum = 0;`);
    const firstLine = lines.length + 1;
    lines.push(...steps.map(sourceOf), 'out[me] = sum; }');
    return [{ name: `k${seed}`, firstLine, races }];
  });
  lines.push(
    `int main() { char *global; int *flags, *out; cudaMalloc(&global, ${BYTES}); cudaMalloc(&flags, 256); cudaMalloc(&out, 1024);`,
  );
  lines.push(
    `static void (*const kernels[])(char *, int *, int *) = {${kernels.map(({ name }) => name)}};`,
    `for (auto kernel : kernels) { cudaMemset(flags, 0, 256); kernel<<<${BLOCKS}, ${THREADS}>>>(global, flags, out); }`,
  );
  return { source: [...lines, 'return cudaDeviceSynchronize(); }'].join('\n'), kernels };
}

module.exports = { generate };
