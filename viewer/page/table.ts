import { element } from './dom.js';
import { destinationOf, linkTo } from './links.js';
import { configOf, isNumberType, type Frame, type Panel, type Renderer, type Value } from './model.js';
import { formatValue } from './units.js';

function copyButton(text: string): HTMLElement {
  const button = element('button', { className: 'copy', title: 'Copy', ariaLabel: `Copy ${text}` });
  button.onclick = async () => {
    await navigator.clipboard.writeText(text);
    button.classList.add('copied');
    setTimeout(() => button.classList.remove('copied'), 1200);
  };
  return button;
}

/** The middle gives way on a narrow screen. The whole of it is still there to select and to search. */
function shortened(hex: string): HTMLElement[] {
  return [element('span', { className: 'start' }, hex.slice(0, -6)), element('span', {}, hex.slice(-6))];
}

export function tableRenderer(body: HTMLElement, panel: Panel): Renderer {
  let sort: { index: number; descending: boolean } | undefined;

  function draw(frame: Frame): void {
    const columns = frame.meta.map(({ name, type }, index) => {
      const config = configOf(panel, name);
      const values = frame.data.map((row) => row[index]);
      return {
        name,
        config,
        numeric: isNumberType(type),
        // Long digits, such as wei, are text so that they stay exact, and still line up as numbers.
        right: isNumberType(type) || (!config.links && values.every((value) => /^\d+$/.test(String(value)))),
        largest: config['custom.cellOptions'] ? Math.max(...values.map(Number)) : 0,
        // As the names are where no address has a label.
        hidden: values.every((value) => value === ''),
      };
    });
    const rows = [...frame.data];
    if (sort) {
      const { index, descending } = sort;
      const compare = (a: Value = null, b: Value = null): number =>
        columns[index]!.numeric
          ? Number(a) - Number(b)
          : String(a).localeCompare(String(b), 'en', { numeric: columns[index]!.right });
      rows.sort((a, b) => compare(a[index], b[index]) * (descending ? -1 : 1));
    }

    const headings = columns.map(({ name, right, hidden }, index) => {
      const button = element('button', {}, name);
      button.onclick = () => {
        sort = { index, descending: sort?.index === index ? !sort.descending : right };
        draw(frame);
        body.querySelectorAll<HTMLElement>('th button')[index]?.focus();
      };
      const order = sort?.index === index ? (sort.descending ? 'descending' : 'ascending') : null;
      return element('th', { className: right ? 'number' : '', ariaSort: order, hidden }, button);
    });
    const cell = (value: Value, index: number): HTMLElement => {
      const { right, config, largest, hidden } = columns[index]!;
      const text = formatValue(value, config);
      const destination = destinationOf(config, String(value ?? ''));
      if (destination && /^0x[0-9a-f]{40,64}$/.test(text)) {
        const link = Object.assign(linkTo(destination, ...shortened(text)), { title: text, ariaLabel: text });
        return element('td', {}, element('div', { className: 'hex' }, link, copyButton(text)));
      }
      const made = element(
        'td',
        { className: right ? 'number' : 'text', title: String(value ?? ''), hidden },
        destination ? linkTo(destination, text) : text,
      );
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
