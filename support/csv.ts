// The viewer's page loads this file too, so it imports nothing.

/** Whether a ClickHouse type is one of numbers, as `Nullable(UInt256)` is and `Array(UInt8)` is not. */
export function isNumberType(type: string): boolean {
  return /^(?:(?:Nullable|LowCardinality)\(|SimpleAggregateFunction\(\w+, )*(?:U?Int\d|Float|Decimal)/.test(
    type,
  );
}

/** A list of plain values has spaces between them. Anything deeper is JSON. */
export function textOf(cell: unknown): string {
  const isPlain = (value: unknown): value is string | number | boolean => typeof value !== 'object';
  if (cell === null || cell === undefined) return '';
  if (isPlain(cell)) return String(cell);
  return Array.isArray(cell) && cell.every(isPlain) ? cell.join(' ') : JSON.stringify(cell);
}

/** A line of CSV. With no `columns`, every cell is text, as headings are. */
export function csvLine(cells: unknown[], columns: { type: string }[] = []): string {
  const texts = cells.map((cell, at) => {
    let text = textOf(cell);
    // A spreadsheet runs text that starts like a formula, quoted or not.
    if (!isNumberType(columns[at]?.type ?? '') && /^(?:\s*[=+\-@＝＋－＠]|[\t\r])/.test(text))
      text = `'${text}`;
    return /[",;\t\n\r]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
  });
  return `${texts.join(',')}\n`;
}
