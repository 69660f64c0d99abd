import type { Pointer } from '../../machine/objects';
import type { Cuda } from './cuda';
import { fail } from './errors';
import type { Graph, GraphNode } from './graph';
import type { Handles } from './handles';
import { array, POINTER, SIZE } from './layouts';
import type { Work } from './work';

/** An executable graph: a snapshot, and the order that its nodes run in. */
export interface Executable {
  graph: Graph;
  order: GraphNode[];
}

/** The graphs, nodes and executable graphs that the program holds. */
export class GraphHandles {
  readonly graphs: Handles<Graph>;
  readonly nodes: Handles<{ node: GraphNode; graph: Graph }>;
  readonly executables: Handles<Executable>;

  constructor(private readonly cuda: Cuda) {
    this.graphs = cuda.handles('graph');
    this.nodes = cuda.handles('graph node');
    this.executables = cuda.handles('executable graph');
  }

  handleOf(node: GraphNode, graph: Graph): Pointer {
    return (node.handle ??= this.nodes.add({ node, graph }));
  }

  nodesAt(graph: Graph, list: Pointer, count: bigint): GraphNode[] {
    return this.cuda.marshal.readArray(POINTER, list, Number(count)).map((handle) => {
      const found = this.nodes.get(handle);
      return found.graph === graph ? found.node : fail('InvalidValue', 'a node belongs to another graph');
    });
  }

  /** The executable graph's own copy of a node. */
  instanceOf(executable: Pointer, node: Pointer): GraphNode {
    const instance = this.executables.get(executable).graph.copyOf(this.nodes.get(node).node);
    return instance ?? fail('InvalidValue', 'the node was not in the graph when that was instantiated');
  }

  /** Answers a query for lists of nodes: the count alone where there is no room, else as many as fit. */
  writeLists(graph: Graph, count: Pointer, lists: [target: Pointer, nodes: readonly GraphNode[]][]): void {
    const { marshal } = this.cuda;
    const [[first, { length }]] = lists;
    const room = first ? marshal.read(SIZE, count) : length;
    for (const [target, nodes] of lists) {
      const handles = nodes.slice(0, room).map((node) => this.handleOf(node, graph));
      if (room > 0) marshal.writeIfWanted(array(POINTER, room), target, handles);
    }
    marshal.write(SIZE, count, Math.min(room, length));
  }

  /** Runs a graph's nodes one after another in whatever stream the work is issued to. */
  workOf(graph: Graph, order = orderOf(graph)): Work {
    const { timeline } = this.cuda;
    return this.cuda.work('graph', (stream) => {
      for (const node of order) {
        if (!node.disabled) timeline.issue(stream, node.child ? this.workOf(node.child) : node.work);
      }
    });
  }
}

export function orderOf(graph: Graph): GraphNode[] {
  return graph.ordered() ?? fail('InvalidValue', "the graph's dependencies form a cycle");
}
