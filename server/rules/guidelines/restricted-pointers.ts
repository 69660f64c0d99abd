import { mayWriteThrough } from '../../model/accesses';
import { objectKey, valueKey } from '../../model/addresses';
import { parameterFor, type Call } from '../../model/code';
import { faultsAt } from '../../model/contexts';
import { hasAnnotation, type Variable } from '../../model/symbols';
import { defineRule, pathTo } from '../rule';

const isRestricted = ({ specifiers }: Variable): boolean => hasAnnotation(specifiers, 'restrict');

/** The pairs of parameters that must not overlap. Memory that is only read may. */
function exclusivePairs(call: Call): [number, number][] {
  const parameters = call.args.map((_, index) => parameterFor(call, index));
  if (!parameters.some((each) => each && isRestricted(each)) || call.callee?.space === 'host') return [];
  const isWritten = (each: Variable): boolean =>
    each.type.kind === 'reference' ? !each.type.to.isConst : mayWriteThrough(each, call.callee?.body());
  const pointers = parameters.flatMap((each, index) => (each && 'to' in each.type ? [{ each, index }] : []));
  return pointers.flatMap((one, at) =>
    pointers.slice(at + 1).flatMap((other): [number, number][] => {
      const pair = [one.each, other.each];
      return pair.some(isRestricted) && pair.some(isWritten) ? [[one.index, other.index]] : [];
    }),
  );
}

export const restrictedPointers = defineRule('restricted_pointers', function* ({ views }) {
  for (const { calls, program } of views) {
    for (const call of calls) {
      for (const pair of exclusivePairs(call)) {
        const [first, second] = pair.map((index) => parameterFor(call, index));
        const faults = faultsAt(program, call, (frame) => {
          const [one, other] = pair.map((index) =>
            (parameterFor(call, index)?.type.kind === 'reference' ? objectKey : valueKey)(call.args[index], frame),
          );
          return (one === other && one !== '0') || undefined;
        });
        for (const found of faults) {
          yield {
            at: found.blamed,
            message: `'${call.name}' gets the same address for '${first?.name}' and '${second?.name}', although __restrict__ promises that they do not overlap`,
            help: 'pass separate buffers, or remove __restrict__.',
            related: [
              ...pathTo(call, found, 'the call'),
              ...(call.callee ? [{ at: call.callee, message: 'declared here' }] : []),
            ],
          };
        }
      }
    }
  }
});
