import { openCanvas, PALETTE, themeOf } from './canvas.js';
import { element } from './dom.js';
import { destinationOf, navigate } from './links.js';
import { configOf, type Frame, type Panel, type Renderer } from './model.js';

/** With more than this, amounts and then names would overlap, and are left to the tooltip. */
const LABELLED = { edges: 10, nodes: 24 };

function recordsOf({ meta, data }: Frame): Record<string, string>[] {
  return data.map((row) => Object.fromEntries(meta.map(({ name }, at) => [name, String(row[at] ?? '')])));
}

/** Grafana's node graph, with the nodes on a circle in the order of their rows. */
export function graphRenderer(body: HTMLElement, panel: Panel): Renderer {
  const { chart, dispose } = openCanvas(body);
  chart.on('click', { dataType: 'node' }, ({ name }) => {
    const destination = destinationOf(configOf(panel, 'id'), name);
    if (destination) navigate(destination);
  });
  // A function's result is drawn as it is, where a string would be read as a template.
  const textOf = ({ data }: { data: { text: string } }): string => data.text;

  return {
    draw(nodeFrame, edgeFrame) {
      const { muted, text, base, tooltip } = themeOf(body);
      const [nodes, edges] = [recordsOf(nodeFrame), recordsOf(edgeFrame)];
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
        label: { show: nodes.length <= LABELLED.nodes, position: 'top', color: text, formatter: textOf },
        edgeSymbol: ['none', 'arrow'],
        edgeLabel: { show: edges.length <= LABELLED.edges, color: muted, fontSize: 11, formatter: textOf },
        lineStyle: { color: muted, opacity: 0.8, curveness: -0.12 },
        data: nodes.map(({ id, title, subtitle }, index) => ({
          name: id,
          text: [subtitle, title, loopOf(id)].filter(Boolean).join('\n'),
          about: `${subtitle} ${id}`,
          // They start at the right and go clockwise, so the first half are the lower ones.
          label: { position: index + 0.5 < nodes.length / 2 ? 'bottom' : 'top' },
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
