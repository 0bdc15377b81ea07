export interface Edge<Node> {
  from: Node;
  to: Node;
}

/**
 * The edges inside each strongly connected component of two or more nodes. This is Tarjan's algorithm with
 * its own stack, so a ring of any length fits.
 */
export function stronglyConnected<Node, E extends Edge<Node>>(edges: readonly E[]): E[][] {
  interface Vertex {
    targets: Vertex[];
    next: number;
    order: number;
    low: number;
    component?: E[];
  }
  const vertices = new Map<Node, Vertex>();
  const vertex = (node: Node): Vertex => {
    let found = vertices.get(node);
    if (!found) vertices.set(node, (found = { targets: [], next: 0, order: 0, low: 0 }));
    return found;
  };
  for (const { from, to } of edges) vertex(from).targets.push(vertex(to));

  const components: E[][] = [];
  const unassigned: Vertex[] = [];
  let visited = 0;
  for (const root of vertices.values()) {
    for (const path = root.order ? [] : [root]; path.length > 0;) {
      const current = path.at(-1)!;
      if (!current.order) {
        current.order = current.low = ++visited;
        unassigned.push(current);
      }
      const target = current.targets[current.next];
      if (target && !target.order) path.push(target);
      else if (target) {
        if (!target.component) current.low = Math.min(current.low, target.low);
        current.next++;
      } else {
        path.pop();
        if (current.low < current.order) continue;
        components.push([]);
        while (!current.component) unassigned.pop()!.component = components.at(-1);
      }
    }
  }
  for (const edge of edges) {
    const { component } = vertex(edge.from);
    if (edge.from !== edge.to && component === vertex(edge.to).component) component!.push(edge);
  }
  return components.filter((inside) => inside.length > 0);
}

/** The nodes of a component: each of them sends. */
export function membersOf<Node>(edges: readonly Edge<Node>[]): Set<Node> {
  return new Set(edges.map(({ from }) => from));
}

/**
 * Victor and Weintraud's count: record the components, take one off every edge, and repeat. Returns the sets
 * that are recorded at least `minRounds` times, smallest first. Rounds in which no edge runs out change
 * nothing, so they are taken in one step.
 */
export function recurringSets<Node>(
  edges: readonly (Edge<Node> & { weight: number })[],
  minRounds: number,
): Set<Node>[] {
  const sets: Set<Node>[] = [];
  // `since` is the round after which this same set of nodes was first recorded.
  const work = stronglyConnected<Node, (typeof edges)[number]>(edges).map((inside) => ({ inside, since: 0 }));
  for (let item = work.pop(); item; item = work.pop()) {
    const members = membersOf(item.inside);
    const lightest = item.inside.reduce((least, { weight }) => Math.min(least, weight), Infinity);
    const parts = stronglyConnected<Node, (typeof edges)[number]>(
      item.inside.filter(({ weight }) => weight > lightest),
    );
    const whole = parts.length === 1 && membersOf(parts[0]!).size === members.size;
    if (!whole && lightest - item.since >= minRounds) sets.push(members);
    for (const inside of parts) work.push({ inside, since: whole ? item.since : lightest });
  }
  return sets.sort((a, b) => a.size - b.size);
}
