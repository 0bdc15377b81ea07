import { csvLine } from '../../support/csv.js';

interface Rows {
  meta: { name: string; type: string }[];
  data: unknown[][];
}

export function save(name: string, url: string): void {
  Object.assign(document.createElement('a'), { href: url, download: name }).click();
}

function saveText(name: string, type: string, parts: string[]): void {
  const url = URL.createObjectURL(new Blob(parts, { type: `${type};charset=utf-8` }));
  save(name, url);
  setTimeout(() => URL.revokeObjectURL(url), 60_000);
}

export function saveCsv(stem: string, { meta, data }: Rows): void {
  const lines = [csvLine(meta.map(({ name }) => name)), ...data.map((row) => csvLine(row, meta))];
  saveText(`${stem}.csv`, 'text/csv', lines);
}

/** As `weir sql --out` writes it: an array, with an object for each row. */
export function saveJson(stem: string, { meta, data }: Rows): void {
  const rows = data.map((row) =>
    JSON.stringify(Object.fromEntries(meta.map(({ name }, at) => [name, row[at]]))),
  );
  saveText(`${stem}.json`, 'application/json', [`[\n${rows.join(',\n')}\n]\n`]);
}
