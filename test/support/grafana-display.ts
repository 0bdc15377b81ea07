// What Grafana would write in a panel's cells and on its axes, from its own library @grafana/data.
import { createRequire } from 'node:module';
import type { Frame, Panel, Value } from '#weir/viewer/page/model.js';

interface Shown {
  text: string;
}

/** What is used of the library. Its own types need React's. */
interface GrafanaData {
  createTheme(): object;
  getDisplayProcessor(options: { field: object; theme: object; timeZone: string }): (value: unknown) => Shown;
  formattedValueToString(shown: Shown): string;
}

const require = createRequire(import.meta.url);
// It expects a page as it loads.
const { window } = new (
  require('jsdom') as { JSDOM: new (html: string, options: object) => { window: Window } }
).JSDOM('', {
  url: 'http://localhost',
});
Object.assign(globalThis, { window, document: window.document });
// Node has its own from version 21.
globalThis.navigator ??= window.navigator;
const grafana = require('@grafana/data') as GrafanaData;
const theme = grafana.createTheme();

/** A column's options: its panel's, with each override in the place of the option that it names. */
function optionsOf({ fieldConfig }: Panel, column: string): Record<string, unknown> {
  const overrides = (fieldConfig.overrides ?? []).filter(({ matcher }) => matcher.options === column);
  const own = overrides.flatMap(({ properties }) => properties.map(({ id, value }) => [id, value] as const));
  return { ...fieldConfig.defaults, ...Object.fromEntries(own) };
}

/** How the values of a column with this ClickHouse type are written. */
export function displayOf(panel: Panel, { name, type }: Frame['meta'][number]): (value: Value) => string {
  const kind = type.includes('Date') ? 'time' : /Int|Float/.test(type) ? 'number' : 'string';
  const field = { name, type: kind, config: optionsOf(panel, name), values: [] };
  const display = grafana.getDisplayProcessor({ field, theme, timeZone: 'utc' });
  const asSent = (value: Value): unknown => {
    if (value === null || kind === 'string') return value;
    return kind === 'time' ? Date.parse(`${String(value).replace(' ', 'T')}Z`) : Number(value);
  };
  return (value) => grafana.formattedValueToString(display(asSent(value)));
}

/** The cells and axes that would mislead. */
export function displayFaults(panel: Panel, { meta, data }: Frame): string[] {
  const faults = new Set<string>();
  const { noValue, custom } = panel.fieldConfig.defaults as {
    noValue?: string;
    custom?: { axisLabel?: string };
  };
  if (!noValue) faults.add('no text for when it is empty');
  const isChart = /barchart|timeseries/.test(panel.type);
  if (isChart && !custom?.axisLabel) faults.add('an axis has no unit');
  if (panel.type === 'nodeGraph') return [...faults];

  for (const [index, column] of meta.entries()) {
    const show = displayOf(panel, column);
    const isText = column.type.includes('String');
    const fault = (value: Value, why: string): unknown =>
      faults.add(`${column.name}: "${show(value)}" ${why}`);
    // A stat's one null is the empty panel. Any cell can be blank, whether or not one is here.
    for (const blank of panel.type === 'stat' ? [] : [null, ...(isText ? [''] : [])])
      if (show(blank).length > 1) fault(blank, 'in a blank cell');
    for (const value of data.map((row) => row[index]!).filter(Boolean)) {
      const text = show(value);
      // A series' name is a label in a chart, and is not displayed as a value.
      if (isText && column.name !== 'series' && text !== value) fault(value, 'is not the text');
      if (column.type.includes('Date') && panel.type === 'barchart' && text !== String(value).slice(0, 7))
        fault(value, 'is not the month');
      if (isText || column.type.includes('Date')) continue;
      if (/\d ?(?:K|M|Mil|B|Bil)(?: |$)|^\d{5}/.test(text) && !/B$/.test(text))
        fault(value, 'is hard to read');
      if (Number(value) > 1e-6 && !/[1-9]/.test(text)) fault(value, 'hides an amount');
    }
    const digits = Math.max(
      ...data.map((row) => /^0x[0-9a-f]{40,}$/.exec(String(row[index]))?.[0].length ?? 0),
    );
    const { links, 'custom.minWidth': width = 0 } = optionsOf(panel, column.name);
    if (panel.type === 'table' && digits > 0 && (!links || Number(width) < digits * 8.5))
      faults.add(`${column.name}: cut, or leads nowhere`);
  }
  return [...faults];
}
