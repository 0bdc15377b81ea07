import { z } from 'zod';
import type { ParseState } from '../values/conventions.js';
import { seconds, word, type Row } from '../values/fields.js';
import { canonical, readInteger } from '../values/spellings.js';
import type { Definition, LayoutSpec } from './definition.js';

const DECIMALS = 18;
const DAY = 86_400;

/** One spelling for each price, so that `2.50` and `2.5` are no conflict. Text that is no price comes back unchanged. */
function readPrice(text: string, { decimalMark }: ParseState): string {
  const number = text.trim().replace(/^\$ ?/, '');
  // A price has decimals far more often than it has thousands and none.
  const units = readInteger(
    number,
    { decimalMark: decimalMark ?? (number.includes('.') ? '.' : undefined) },
    DECIMALS,
  );
  if (!/^\d+$/.test(units)) return text;
  const digits = units.padStart(DECIMALS + 1, '0');
  return `${digits.slice(0, -DECIMALS)}.${digits.slice(-DECIMALS)}`.replace(/\.?0*$/, '');
}

function normalize(row: Row, state: ParseState): void {
  row.usd = readPrice(row.usd!, state);
  const time = canonical('seconds', row.day!, state);
  if (/^\d{1,10}$/.test(time)) row.day = String(Number(time) - (Number(time) % DAY));
}

function fillIn({ day = '', usd = '' }: Row): string | undefined {
  if (/^(?:Ticker|Date)$/.test(day)) return 'further header lines';
  // Etherscan has 0 for the days before there was a market.
  return /^(?:0*[.,]?0*)$/.test(canonical('hash', usd, {})) ? 'days with no price' : undefined;
}

const CANDLE = [['open'], ['high'], ['low'], ['close']];
/** With one of these, a table has prices of something that moved, or of several coins. */
const NOT_DAILY = ['hash', 'txhash', 'transactionhash', 'address', 'from', 'fromaddress', 'blocknumber'];
const DAYS = ['day', 'unixtimestamp', 'date', 'dateutc', 'time', 'timestamp', 'datetime'];
const DOLLARS = ['usd', 'priceusd', 'usdprice', 'ethusd', 'closeusd'];

function layout(name: string, day: string[], usd: string[], others: string[][] = []): LayoutSpec {
  return { name, signature: [day, usd, ...others], unless: NOT_DAILY, aliases: { day, usd } };
}

export const prices: Definition = {
  noun: 'price',
  schema: z.object({
    /** The start of a UTC day. */
    day: seconds.required,
    /** Dollars an Ether. */
    usd: word(
      `(?:0|[1-9][0-9]{0,8})(?:\\.[0-9]{1,${DECIMALS}})?`,
      `must be a number of dollars from 0, with at most 9 digits before its point and ${DECIMALS} after`,
    ),
  }),
  identity: ['day'],
  shardKey: 'day',
  keeps: 'first',
  fillIn,
  normalize: { given: 'usd', apply: normalize },
  aggregates: [],
  topic: { optional: true },
  bestEffort: true,
  layouts: [
    layout('coingecko', ['snappedat'], ['price']),
    layout('coinmarketcap', ['timeopen'], ['close', 'priceclose']),
    layout('yahoo', ['date'], ['close'], CANDLE),
    // The first of its three header lines has "Price" above the dates.
    layout('yfinance', ['price'], ['close'], CANDLE),
    layout('coinmetrics', ['time'], ['priceusd'], [['pricebtc', 'adractcnt', 'capmrktcurusd']]),
    {
      ...layout('prices', DAYS, DOLLARS),
      lastResort: true,
      // A column of one of the last three names could be of any chart, and is read only with --dataset.
      aliases: { day: DAYS, usd: [...DOLLARS, 'close', 'price', 'value'] },
    },
  ],
};
