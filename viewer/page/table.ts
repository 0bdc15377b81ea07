import { element } from './dom.js';
import { isNumberType, type Frame, type Panel, type Renderer, type Value } from './model.js';
import { formatValue } from './units.js';

function copyButton(text: string): HTMLElement {
  // The middle gives way on a narrow screen. The whole of it is still there to select and to search.
  const parts = [
    element('span', { className: 'start' }, text.slice(0, -6)),
    element('span', {}, text.slice(-6)),
  ];
  const button = element('button', { className: 'copy', title: `Copy ${text}` }, ...parts);
  button.onclick = async () => {
    await navigator.clipboard.writeText(text);
    button.classList.add('copied');
    setTimeout(() => button.classList.remove('copied'), 1200);
  };
  return button;
}

export function tableRenderer(body: HTMLElement, { fieldConfig }: Panel): Renderer {
  let sort: { index: number; descending: boolean } | undefined;
  const override = (column: string, id: string): unknown =>
    fieldConfig.overrides
      ?.find(({ matcher }) => matcher.options === column)
      ?.properties.find((each) => each.id === id)?.value;

  function draw(frame: Frame): void {
    const columns = frame.meta.map(({ name, type }, index) => ({
      name,
      numeric: isNumberType(type),
      // Long digits, such as wei, are text so that they stay exact, and still line up as numbers.
      right: isNumberType(type) || frame.data.every((row) => /^\d+$/.test(String(row[index]))),
      unit: (override(name, 'unit') as string | undefined) ?? fieldConfig.defaults.unit,
      largest: override(name, 'custom.cellOptions')
        ? Math.max(...frame.data.map((row) => Number(row[index])))
        : 0,
    }));
    const rows = [...frame.data];
    if (sort) {
      const { index, descending } = sort;
      const compare = (a: Value = null, b: Value = null): number =>
        columns[index]!.numeric
          ? Number(a) - Number(b)
          : String(a).localeCompare(String(b), 'en', { numeric: columns[index]!.right });
      rows.sort((a, b) => compare(a[index], b[index]) * (descending ? -1 : 1));
    }

    const headings = columns.map(({ name, right }, index) => {
      const button = element('button', {}, name);
      button.onclick = () => {
        sort = { index, descending: sort?.index === index ? !sort.descending : right };
        draw(frame);
        body.querySelectorAll<HTMLElement>('th button')[index]?.focus();
      };
      const order = sort?.index === index ? (sort.descending ? 'descending' : 'ascending') : null;
      return element('th', { className: right ? 'number' : '', ariaSort: order }, button);
    });
    const cell = (value: Value, index: number): HTMLElement => {
      const { right, unit, largest } = columns[index]!;
      if (/^0x[0-9a-f]{40,64}$/.test(String(value)))
        return element('td', { className: 'hex' }, copyButton(String(value)));
      const text = formatValue(value, unit);
      const made = element('td', { className: right ? 'number' : 'text', title: String(value ?? '') }, text);
      if (largest > 0) {
        made.classList.add('gauge');
        made.style.setProperty('--share', String(Number(value) / largest));
      }
      return made;
    };
    const lines = rows.map((row) => element('tr', {}, ...row.map(cell)));
    body.replaceChildren(
      element(
        'table',
        {},
        element('thead', {}, element('tr', {}, ...headings)),
        element('tbody', {}, ...lines),
      ),
    );
  }
  return { draw };
}
