import { printableLine, truncate } from './text.js';

const MAX_CELL = 70;

/** Lines of cells as aligned text, with a rule under the first. */
export function alignColumns(lines: string[][], alignRight: boolean[]): string {
  const cells = lines.map((line) => line.map((cell) => truncate(printableLine(cell), MAX_CELL)));
  const widths = alignRight.map((_, index) =>
    cells.reduce((widest, line) => Math.max(widest, line[index]!.length), 0),
  );
  const text = (line: string[]): string =>
    `${line
      .map((cell, index) => (alignRight[index] ? cell.padStart(widths[index]!) : cell.padEnd(widths[index]!)))
      .join('  ')
      .trimEnd()}\n`;
  return [cells[0]!, widths.map((width) => '─'.repeat(width)), ...cells.slice(1)].map(text).join('');
}
