import { formatCount } from '../../support/text.js';
import { isNumeric, isTokenAmount, type Cell, type Column, type Row } from './columns.js';

/** Wei as Ether or gwei, rounded in integers. An amount too small to show is given in full. */
export function formatUnits(wei: bigint, decimals: number, places: number): string {
  const step = 10n ** BigInt(decimals - places);
  const rounded = (wei + step / 2n) / step;
  if (rounded === 0n && wei > 0n) return `0.${wei.toString().padStart(decimals, '0').replace(/0+$/, '')}`;
  const unit = 10n ** BigInt(places);
  return `${formatCount(rounded / unit)}.${(rounded % unit).toString().padStart(places, '0')}`;
}

/** An amount of a token with this row's `decimals` and `standard`. */
function tokenAmount(cell: Cell, { decimals, standard }: Row): string {
  if (cell === null) return 'over 256 bits';
  const [amount, scale] = [BigInt(String(cell)), Number(decimals)];
  if (decimals !== null)
    return scale === 0 ? formatCount(amount) : formatUnits(amount, scale, Math.min(scale, 4));
  const unit = standard === 'erc721' || standard === 'erc1155' ? 'items' : 'raw';
  // A table cuts a long cell, which must not lose its size or its unit.
  return `${amount < 10n ** 30n ? formatCount(amount) : Number(amount).toExponential(4)} ${unit}`;
}

const decimal = new Intl.NumberFormat('en-US', { minimumFractionDigits: 2, maximumFractionDigits: 2 });

/** A column's heading and cells as people read them. */
export function readable(column: Column): { heading: string; show: (cell: Cell, row: Row) => string } {
  const { name, type } = column;
  const as = (heading: string, show: (cell: string) => string): ReturnType<typeof readable> => ({
    heading,
    show: (cell) => (cell === null ? '' : show(String(cell))),
  });
  // An average is a float, and can arrive as 2.2e+20.
  const wei = (cell: string): bigint =>
    /^\d+$/.test(cell) ? BigInt(cell) : BigInt(Math.round(Number(cell)));

  if (isTokenAmount(column)) return { heading: name, show: tokenAmount };
  if (name.endsWith('gas_price_wei'))
    return as(name.replace(/wei$/, 'gwei'), (cell) => formatUnits(wei(cell), 9, 2));
  if (/(?:_wei|^value)$/.test(name))
    return as(`${name.replace(/_wei$/, '')}_eth`, (cell) => formatUnits(wei(cell), 18, 4));
  if (name.endsWith('_usd'))
    return as(name, (cell) => cell.replace(/^\d+/, (whole) => formatCount(BigInt(whole))));
  if (name === 'month') return as(name, (cell) => cell.slice(0, 7));
  if (name === 'share_of_size') return as(name, (cell) => `${decimal.format(Number(cell) * 100)}%`);
  if (name === 'members') return as(name, (cell) => cell.replace(/^([^,]+),.+/, '$1 …'));
  if (type.includes('Float')) return as(name, (cell) => decimal.format(Number(cell)));
  if (isNumeric(column) && !/^(?:id|token_id|block_number|line|offset)$/.test(name))
    return as(name, (cell) => formatCount(BigInt(cell)));
  return as(name, (cell) => cell);
}
