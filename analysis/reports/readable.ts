import { formatCount } from '../../support/text.js';
import { isNumeric, type Cell, type Column } from './columns.js';

/** Wei as Ether or gwei, rounded in integers. An amount too small to show is given in full. */
export function formatUnits(wei: bigint, decimals: number, places: number): string {
  const step = 10n ** BigInt(decimals - places);
  const rounded = (wei + step / 2n) / step;
  if (rounded === 0n && wei > 0n) return `0.${wei.toString().padStart(decimals, '0').replace(/0+$/, '')}`;
  const unit = 10n ** BigInt(places);
  return `${formatCount(rounded / unit)}.${(rounded % unit).toString().padStart(places, '0')}`;
}

const decimal = new Intl.NumberFormat('en-US', { minimumFractionDigits: 2, maximumFractionDigits: 2 });

/** A column's heading and cells as people read them. */
export function readable(column: Column): { heading: string; show: (cell: Cell) => string } {
  const { name, type } = column;
  const as = (heading: string, show: (cell: string) => string): ReturnType<typeof readable> => ({
    heading,
    show: (cell) => (cell === null ? '' : show(String(cell))),
  });
  // An average is a float, and can arrive as 2.2e+20.
  const wei = (cell: string): bigint =>
    /^\d+$/.test(cell) ? BigInt(cell) : BigInt(Math.round(Number(cell)));

  if (name.endsWith('gas_price_wei'))
    return as(name.replace(/wei$/, 'gwei'), (cell) => formatUnits(wei(cell), 9, 2));
  if (/(?:_wei|^value)$/.test(name))
    return as(`${name.replace(/_wei$/, '')}_eth`, (cell) => formatUnits(wei(cell), 18, 4));
  if (name === 'month') return as(name, (cell) => cell.slice(0, 7));
  if (name === 'share_of_size') return as(name, (cell) => `${decimal.format(Number(cell) * 100)}%`);
  if (name === 'members') return as(name, (cell) => cell.replace(/^([^,]+),.+/, '$1 …'));
  if (type.includes('Float')) return as(name, (cell) => decimal.format(Number(cell)));
  if (isNumeric(column) && !/^(?:id|block_number|line|offset)$/.test(name))
    return as(name, (cell) => formatCount(BigInt(cell)));
  return as(name, (cell) => cell);
}
