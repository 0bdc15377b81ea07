import { openCanvas, PALETTE, themeOf } from './canvas.js';
import { element } from './dom.js';
import { destinationOf, navigate } from './links.js';
import { configOf, type Frame, type Panel, type Renderer } from './model.js';

/** With more than this, amounts and then names would overlap, and are left to the tooltip. */
const LABELLED = { edges: 10, nodes: 24 };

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

/** Grafana's node graph, with the nodes on a circle. */
export function graphRenderer(body: HTMLElement, panel: Panel): Renderer {
  const { chart, dispose } = openCanvas(body);
  chart.on('click', { dataType: 'node' }, ({ name }) => {
    const destination = destinationOf(configOf(panel, 'detail__Address'), name);
    if (destination) navigate(destination);
  });
  // A function's result is drawn as it is, where a string would be read as a template.
  const textOf = ({ data }: { data: { text: string } }): string => data.text;

  return {
    draw(nodeFrame, edgeFrame) {
      const { muted, text, base, tooltip } = themeOf(body);
      const edges = recordsOf(edgeFrame);
      const nodes = alongEdges(recordsOf(nodeFrame), edges);
      // ECharts draws no arrow from a node to itself.
      const loopOf = (id?: string): string | undefined =>
        edges
          .filter(({ source, target }) => source === id && target === id)
          .map(({ mainstat }) => `${mainstat} to itself`)[0];
      const series = {
        type: 'graph',
        layout: nodes.length > 1 ? 'circular' : 'force',
        force: { layoutAnimation: false },
        top: 44,
        bottom: 44,
        symbolSize: nodes.length > LABELLED.nodes ? 9 : 20,
        itemStyle: { color: PALETTE[0] },
        label: { show: nodes.length <= LABELLED.nodes, color: text, lineHeight: 16, formatter: textOf },
        edgeSymbol: ['none', 'arrow'],
        edgeLabel: { show: edges.length <= LABELLED.edges, color: muted, fontSize: 11, formatter: textOf },
        lineStyle: { color: muted, opacity: 0.8, curveness: -0.12 },
        data: nodes.map(({ id, title, subtitle }, index) => ({
          name: id,
          text: [subtitle, title, loopOf(id)].filter(Boolean).join('\n'),
          about: `${subtitle} ${id}`,
          label: { position: outside(index, nodes.length) },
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
        element('span', {}, data.about);
      chart.setOption({ ...base, animation: false, tooltip: { ...tooltip, formatter }, series }, true);
    },
    dispose,
  };
}
