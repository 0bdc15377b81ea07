import { z } from 'zod';
import { readAmount } from '../values/amounts.js';
import { address, seconds, uint128, uint32, uint64 } from '../values/fields.js';
import type { Definition, FirstRecords } from './definition.js';

/** As a block has them, these are in gwei. A `value` is in wei. */
const GWEI_NAMES = ['amount', 'amountgwei', 'withdrawalamount'];

const NAMES = {
  withdrawal_index: ['withdrawalindex', 'index'],
  validator_index: ['validatorindex', 'withdrawalvalidatorindex'],
  address: ['address', 'withdrawaladdress'],
  block_timestamp: ['timestamp', 'blocktime'],
};

/** 100,000 Ether has this many digits in wei. No validator holds over 2,048. */
const TOO_MUCH_DIGITS = 24;

function detectMisread({ mapping, rows }: FirstRecords): string | undefined {
  for (const { line, values } of rows) {
    const { value = '' } = mapping.toRow(values, { decimalMark: '.' });
    if (/^[1-9]\d*$/.test(value) && (value.length >= TOO_MUCH_DIGITS || !value.endsWith('000000000')))
      return `line ${line} would withdraw ${value} wei, so its amounts are not in gwei under amount, or in wei under value`;
  }
  return undefined;
}

export const withdrawals: Definition = {
  noun: 'withdrawal',
  schema: z.object({
    withdrawal_index: uint64.required,
    validator_index: uint64.optional,
    address: address.required,
    /** Wei. */
    value: uint128.required,
    block_number: uint32.required,
    block_timestamp: seconds.required,
  }),
  identity: ['withdrawal_index'],
  shardKey: 'withdrawal_index',
  block: 'block_number',
  time: 'block_timestamp',
  keeps: 'first',
  aggregates: ['agg_withdrawal_hours'],
  indexed: true,
  topic: { optional: true },
  bestEffort: true,
  layouts: [
    {
      name: 'withdrawals',
      signature: [
        NAMES.withdrawal_index,
        NAMES.validator_index,
        NAMES.address,
        [...GWEI_NAMES, 'value'],
        ['blocknumber'],
      ],
      aliases: NAMES,
      derived: {
        value: {
          from: GWEI_NAMES,
          compute: (amounts, state) => readAmount(amounts.find(Boolean) ?? '', state, 'gwei'),
        },
      },
    },
  ],
  detectMisread,
};
