import { Canvas, PALETTE, themeOf } from './canvas.js';
import type { Content } from './drawing.js';
import { configOf, type Frame } from './model.js';
import { destinationOf, go } from './url.js';

/** With more nodes, their names point away from the middle. With more edges, amounts are left to the tooltip. */
const MOST = { uprightNodes: 10, labelledEdges: 4, labelledHops: 16 };
/** The room for a name beside the circle, in pixels. A longer one ends in an ellipsis. */
const NAME_WIDTH = 96;

type Row = Record<string, string>;

function recordsOf({ meta, data }: Frame): Row[] {
  return data.map((row) => Object.fromEntries(meta.map(({ name }, at) => [name, String(row[at] ?? '')])));
}

/** The nodes in the order of a walk along the edges, so that those of a simple ring do not cross. */
function alongEdges(nodes: Row[], edges: Row[]): Row[] {
  const left = new Map(nodes.map((node) => [node.id, node]));
  const walked: Row[] = [];
  while (left.size > 0) {
    const last = walked.at(-1)?.id;
    const id =
      edges.find(({ source, target }) => source === last && left.has(target))?.target ?? [...left.keys()][0];
    walked.push(left.get(id)!);
    left.delete(id);
  }
  return walked;
}

/** The side of a node that faces away from the middle. The first is at the right, and they go clockwise. */
function outside(index: number, count: number): string {
  const angle = (2 * Math.PI * (index + 0.5)) / count;
  if (count === 1) return 'bottom';
  if (Math.abs(Math.cos(angle)) < 0.1) return Math.sin(angle) > 0 ? 'bottom' : 'top';
  return Math.cos(angle) > 0 ? 'right' : 'left';
}

/** Nodes that have a hop stand in a column for each, which together fill `size`. */
function inColumns(nodes: Row[], [width, height]: [number, number]): { x: number; y: number }[] {
  const hops = [...new Set(nodes.map((node) => node.detail__Hop))];
  return nodes.map((node) => {
    const column = nodes.filter((other) => other.detail__Hop === node.detail__Hop);
    const y = (height * (column.indexOf(node) + 0.5)) / column.length;
    return { x: (width * hops.indexOf(node.detail__Hop)) / Math.max(hops.length - 1, 1), y };
  });
}

// A function's result is drawn as it is, where a string would be read as a template.
const textOf = ({ data }: { data: { text: string } }): string => data.text;

/** Grafana's node graph, with the nodes on a circle, or from left to right by their hops. */
class Graph extends Canvas {
  protected draw({ panel, frames }: Content): void {
    const [nodeFrame, edgeFrame] = frames as [Frame, Frame];
    const { muted, text, base, tooltip } = themeOf(this);
    const edges = recordsOf(edgeFrame);
    const isLayered = nodeFrame.meta.some(({ name }) => name === 'detail__Hop');
    const nodes = isLayered ? recordsOf(nodeFrame) : alongEdges(recordsOf(nodeFrame), edges);
    // ECharts draws no arrow from a node to itself.
    const loopOf = (id?: string): string | undefined =>
      edges
        .filter(({ source, target }) => source === id && target === id)
        .map(({ mainstat }) => `${mainstat} to itself`)[0];
    const isRadial = !isLayered && nodes.length > MOST.uprightNodes;
    const nameWidth = isLayered && this.clientWidth > 800 ? 2 * NAME_WIDTH : NAME_WIDTH;
    const [side, end] = [nameWidth + 18, isRadial ? NAME_WIDTH + 4 : 48];
    const places = isLayered
      ? inColumns(nodes, [this.clientWidth - 2 * side, this.clientHeight - 2 * end])
      : [];
    const series = {
      type: 'graph',
      layout: isLayered ? 'none' : nodes.length > 1 ? 'circular' : 'force',
      force: { layoutAnimation: false },
      circular: { rotateLabel: isRadial },
      top: end,
      bottom: end,
      left: side,
      right: side,
      preserveAspect: isLayered,
      symbolSize: isRadial ? 8 : isLayered ? 12 : 18,
      itemStyle: { color: PALETTE[0] },
      label: {
        show: true,
        color: text,
        fontSize: 11,
        width: nameWidth,
        overflow: 'truncate',
        ellipsis: '…',
        formatter: textOf,
      },
      edgeSymbol: ['none', 'arrow'],
      edgeLabel: {
        show: edges.length <= (isLayered ? MOST.labelledHops : MOST.labelledEdges) && this.clientWidth > 480,
        color: muted,
        fontSize: 11,
        formatter: textOf,
      },
      lineStyle: { color: muted, opacity: 0.8, curveness: isRadial || isLayered ? 0 : -0.12 },
      data: nodes.map(({ id, title, subtitle }, index) => ({
        name: id,
        ...places[index],
        text:
          isRadial || isLayered
            ? subtitle || title
            : [subtitle, title, loopOf(id)].filter(Boolean).join('\n'),
        about: `${subtitle} ${id}`,
        label: isRadial
          ? {}
          : {
              position: isLayered
                ? nodes[index]!.detail__Hop === nodes.at(-1)!.detail__Hop
                  ? 'right'
                  : 'top'
                : outside(index, nodes.length),
              ...(nodes.length === 1 && { width: this.clientWidth - 20 }),
            },
      })),
      links: edges
        .filter(({ source, target }) => source !== target)
        .map(({ source, target, mainstat, secondarystat }) => ({
          source,
          target,
          text: mainstat,
          about: `${mainstat} in ${secondarystat}`,
        })),
    };
    const formatter = ({ data }: { data: { about: string } }): HTMLElement =>
      Object.assign(document.createElement('span'), { textContent: data.about });
    this.paint({ ...base, animation: false, tooltip: { ...tooltip, formatter }, series }, { notMerge: true });
    this.chart.off('click');
    this.chart.on('click', { dataType: 'node' }, ({ name }) => {
      const url = destinationOf(configOf(panel, 'detail__Address'), name);
      if (url) go(url);
    });
  }
}

customElements.define('weir-graph', Graph);
