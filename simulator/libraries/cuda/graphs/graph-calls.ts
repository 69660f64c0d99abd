import fs from 'node:fs';
import type { Pointer } from '../../../layout/pointers';
import { onDisk } from '../../c/state/channels';
import { SystemError } from '../../c/state/errno';
import { fail, requireFlags, requireValue } from '../definitions/errors';
import { INT, POINTER, SIZE, struct } from '../definitions/layouts';
import type { Calls } from '../state/calls';
import type { Cuda } from '../state/cuda';
import type { GraphNode } from '../state/graph';
import { Graph } from '../state/graph';
import { VectorClock } from '../state/vector-clock';
import type { Work } from '../state/work';
import { captureCalls } from './capture-calls';
import { forbidMemoryNodes, GraphHandles, orderOf } from './graph-handles';
import type { NodeSources } from './graph-nodes';
import { graphNodeCalls } from './graph-nodes';

const NODE_TYPES: Record<Work['kind'], number> = {
  kernel: 0,
  copy: 1,
  fill: 2,
  host: 3,
  graph: 4,
  empty: 5,
  wait: 6,
  record: 7,
  allocate: 10,
  free: 11,
};
const UPDATE_RESULT = struct({ result: INT, errorNode: POINTER, errorFromNode: POINTER });
const TOPOLOGY_CHANGED = 2;
const NODE_TYPE_CHANGED = 3;
const [AUTO_FREE, UPLOAD, DEVICE_LAUNCH, NODE_PRIORITY] = [1, 2, 4, 8];

/** The nodes and edges, in Graphviz's language. */
function dotOf({ nodes }: Graph): string {
  const lines = nodes.flatMap(({ work, dependencies }, index) => [
    `  node${index} [label=${JSON.stringify(work.name)}];`,
    ...[...dependencies].map((dependency) => `  node${nodes.indexOf(dependency)} -> node${index};`),
  ]);
  return ['digraph dot {', ...lines, '}\n'].join('\n');
}

function structureCalls({ machine, marshal, library }: Cuda, handles: GraphHandles): Calls {
  const { graphs, nodes } = handles;
  const list = (graph: Graph, target: Pointer, count: Pointer, found: GraphNode[]) =>
    handles.writeLists(graph, count, [[target, found]]);

  const changeEdges =
    (adding: boolean) => (handle: Pointer, from: Pointer, to: Pointer, edgeData: Pointer, count: bigint) => {
      const graph = graphs.get(handle);
      handles.requirePlainEdges(edgeData, count);
      if (!adding) forbidMemoryNodes(graph, 'lose a dependency');
      const sources = handles.nodesAt(graph, from, count);
      for (const [index, { dependencies }] of handles.nodesAt(graph, to, count).entries()) {
        const exists = dependencies.has(sources[index]);
        requireValue(exists !== adding, `dependency ${index} ${exists ? 'exists already' : 'does not exist'}`);
        if (adding) dependencies.add(sources[index]);
        else dependencies.delete(sources[index]);
      }
    };

  return {
    cudaGraphCreate(result: Pointer, flags: number) {
      requireFlags(flags, 0);
      marshal.write(POINTER, result, handles.graphHandle(new Graph()));
    },
    cudaGraphClone(result: Pointer, graph: Pointer) {
      forbidMemoryNodes(graphs.get(graph), 'be cloned');
      marshal.write(POINTER, result, handles.graphHandle(graphs.get(graph).clone()));
    },
    cudaGraphDebugDotPrint(handle: Pointer, path: Pointer) {
      const text = dotOf(graphs.get(handle));
      requireValue(path, 'the path is null');
      const name = machine.checked.readString(path);
      try {
        const file = library.sandbox.resolve(name, true);
        onDisk(machine.terminal, { call: ['write', file, text] }, () => fs.writeFileSync(file, text));
      } catch (error) {
        if (!(error instanceof SystemError) && !(error instanceof Error && 'errno' in error)) throw error;
        fail('OperatingSystem', `${name} cannot be written`);
      }
    },
    cudaGraphDestroy: (graph: Pointer) => graphs.remove(graph),
    cudaGraphDestroyNode(handle: Pointer) {
      forbidMemoryNodes(nodes.get(handle).graph, 'lose a node');
      const { node, graph } = nodes.remove(handle);
      graph.remove(node);
    },
    cudaGraphNodeFindInClone(result: Pointer, original: Pointer, clone: Pointer) {
      const graph = graphs.get(clone);
      const copy = graph.copyOf(nodes.get(original).node) ?? fail('InvalidValue', 'the graph has no copy of the node');
      marshal.write(POINTER, result, handles.handleOf(copy, graph));
    },
    cudaGraphNodeGetType: (node: Pointer, type: Pointer) =>
      marshal.write(INT, type, NODE_TYPES[nodes.get(node).node.work.kind]),
    cudaGraphChildGraphNodeGetGraph(node: Pointer, result: Pointer) {
      const child = nodes.get(node).node.child ?? fail('InvalidValue', 'the node is no child graph node');
      marshal.write(POINTER, result, handles.graphHandle(child));
    },
    cudaGraphGetNodes: (graph: Pointer, target: Pointer, count: Pointer) =>
      list(graphs.get(graph), target, count, graphs.get(graph).nodes),
    cudaGraphGetRootNodes(handle: Pointer, target: Pointer, count: Pointer) {
      const graph = graphs.get(handle);
      const roots = graph.nodes.filter(({ dependencies }) => dependencies.size === 0);
      list(graph, target, count, roots);
    },
    cudaGraphGetEdges(handle: Pointer, from: Pointer, to: Pointer, _edgeData: Pointer, count: Pointer) {
      const graph = graphs.get(handle);
      handles.writeLists(graph, count, [
        [from, graph.nodes.flatMap((node) => [...node.dependencies])],
        [to, graph.nodes.flatMap((node) => [...node.dependencies].map(() => node))],
      ]);
    },
    cudaGraphNodeGetDependencies(handle: Pointer, target: Pointer, _edgeData: Pointer, count: Pointer) {
      const { node, graph } = nodes.get(handle);
      list(graph, target, count, [...node.dependencies]);
    },
    cudaGraphNodeGetDependentNodes(handle: Pointer, target: Pointer, _edgeData: Pointer, count: Pointer) {
      const { node, graph } = nodes.get(handle);
      list(graph, target, count, graph.dependentsOf(node));
    },
    cudaGraphAddDependencies: changeEdges(true),
    cudaGraphRemoveDependencies: changeEdges(false),
  };
}

/** Why one graph cannot update another: a cudaGraphExecUpdateResult, or 0. Nodes pair up in the order of creation. */
function mismatchOf(old: Graph, fresh: Graph): number {
  const shape = ({ nodes }: Graph) =>
    JSON.stringify(nodes.map(({ dependencies }) => [...dependencies].map((node) => nodes.indexOf(node))));
  if (shape(old) !== shape(fresh)) return TOPOLOGY_CHANGED;
  return old.nodes.some(({ work }, index) => work.kind !== fresh.nodes[index].work.kind) ? NODE_TYPE_CHANGED : 0;
}

function executableCalls(cuda: Cuda, handles: GraphHandles, { memory }: NodeSources): Calls {
  const { marshal, allocations, timeline } = cuda;
  const { graphs, executables } = handles;

  function instantiate(result: Pointer, handle: Pointer, wanted: bigint): void {
    const [source, flags] = [graphs.get(handle), Number(wanted)];
    requireFlags(flags, AUTO_FREE | UPLOAD | DEVICE_LAUNCH | NODE_PRIORITY);
    requireValue(
      !(flags & AUTO_FREE && flags & DEVICE_LAUNCH),
      'a graph that the device launches cannot free by itself',
    );
    if (executables.values().some((other) => other.source === source))
      forbidMemoryNodes(source, 'have two executable graphs');
    timeline.landUploads();
    const graph = source.clone();
    marshal.write(
      POINTER,
      result,
      executables.add({ graph, order: orderOf(graph), source, flags, launches: new VectorClock() }),
    );
  }

  function launch(handle: Pointer, streamHandle: Pointer): void {
    const { graph, order, flags, launches } = executables.get(handle);
    const stream = cuda.stream(streamHandle);
    // While work is parked, a free may be among it.
    const isSettled = !timeline.backlog.holdsUp({ of: () => Infinity });
    const unfreed = order.flatMap(({ work: { allocates } }) =>
      isSettled && allocates && !allocations.isWithheld(allocates) ? allocates : [],
    );
    if (unfreed.length > 0 && !(flags & AUTO_FREE)) {
      const help = 'free it between the launches, or instantiate with cudaGraphInstantiateFlagAutoFreeOnLaunch.';
      const { allocator, place } = allocations.holding(unfreed[0]) ?? {};
      fail(
        'InvalidValue',
        `what the graph's ${allocator} at line ${place?.line} allocated at an earlier launch is not freed`,
        help,
      );
    }
    stream.clock.join(launches);
    for (const pointer of unfreed) timeline.issue(stream, memory.freeNode(pointer));
    timeline.issue(stream, handles.workOf(graph, order));
    launches.join(stream.clock);
  }

  return {
    cudaGraphInstantiate: instantiate,
    cudaGraphInstantiateWithFlags: instantiate,
    cudaGraphExecUpdate(executable: Pointer, handle: Pointer, info: Pointer) {
      const [old, fresh] = [executables.get(executable).graph, graphs.get(handle).clone()];
      const result = mismatchOf(old, fresh);
      marshal.writeIfWanted(UPDATE_RESULT, info, { result, errorNode: 0n, errorFromNode: 0n });
      // Programs try this and instantiate anew where it fails, so that is no finding.
      if (result) fail('GraphExecUpdateFailure');
      for (const [index, { work, child }] of fresh.nodes.entries()) Object.assign(old.nodes[index], { work, child });
    },
    cudaGraphNodeSetEnabled(executable: Pointer, node: Pointer, enabled: number) {
      const instance = handles.instanceOf(executable, node);
      const { kind } = instance.work;
      requireValue(['kernel', 'copy', 'fill'].includes(kind), 'only kernel, memcpy and memset nodes can be switched');
      instance.disabled = !enabled;
    },
    cudaGraphNodeGetEnabled: (executable: Pointer, node: Pointer, result: Pointer) =>
      marshal.write(INT, result, Number(!handles.instanceOf(executable, node).disabled)),
    cudaGraphExecGetFlags: (executable: Pointer, result: Pointer) =>
      marshal.write(SIZE, result, executables.get(executable).flags & ~UPLOAD),
    cudaGraphUpload: (executable: Pointer, stream: Pointer) =>
      cuda.stream(stream).clock.join(executables.get(executable).launches),
    cudaGraphLaunch: launch,
    cudaGraphExecDestroy: (executable: Pointer) => executables.remove(executable),
  };
}

export function graphCalls(cuda: Cuda, sources: NodeSources): Calls {
  const handles = new GraphHandles(cuda);
  return {
    ...captureCalls(cuda, handles),
    ...structureCalls(cuda, handles),
    ...graphNodeCalls(cuda, handles, sources),
    ...executableCalls(cuda, handles, sources),
    cudaDeviceGraphMemTrim: (device: number) => cuda.deviceAt(device),
    cudaDeviceGetGraphMemAttribute(device: number, _attribute: number, result: Pointer) {
      cuda.deviceAt(device);
      cuda.marshal.write(SIZE, result, sources.memory.graphBytes());
    },
  };
}
