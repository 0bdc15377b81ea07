import { baseFeeOf, FORKS } from './forks.js';
import { Laundry } from './laundering.js';
import type { ChainPlan, Month } from './plan.js';
import type { Random } from './random.js';
import { plantRings } from './rings.js';
import type { SyntheticScam } from './scams.js';

export const RECEIPT_COLUMNS = ['receipt_gas_used', 'receipt_status'];
export const BLOB_COLUMNS = ['receipt_blob_gas_used', 'receipt_blob_gas_price'];

const SELECTORS = ['a9059cbb', 'a9059cbb', 'a9059cbb', '095ea7b3', '3ccfd60b', 'd0e30db0'];
const WORD_PAD = '0'.repeat(24);
const ZEROS = '0'.repeat(64);
/** The spread of values around their mean, in natural logarithms. */
const SPREAD = 1.8;

/** Wei with a log-normal size, as digits. People send round amounts; wallets that are emptied do not. */
export function amount(random: Random, meanEther: number): string {
  const normal = (random.next() + random.next() + random.next() - 1.5) * 2;
  const microEther = Math.ceil(meanEther * 1e6 * Math.exp(SPREAD * normal - (SPREAD * SPREAD) / 2.4));
  if (random.next() < 0.6) return `${microEther}000000000000`;
  return `${microEther}${100_000 + random.below(900_000)}${100_000 + random.below(900_000)}`;
}

/** The scams' addresses that take money in a month, each repeated by how near its peak the scam is. */
export function liveAddresses(scams: SyntheticScam[], month: number): string[] {
  return scams.flatMap(({ id, addresses, firstMonth, lastMonth }) => {
    const weight = Math.min(month - firstMonth + 1, lastMonth - month + 1) * (id % 7 === 0 ? 8 : 1);
    return Array.from({ length: Math.max(weight, 0) }, (_, index) => addresses[index % addresses.length]!);
  });
}

/** A month's transactions as rows of ethereum-etl's 15 columns, and the receipt's if they are asked for. */
export function* transactionRows(plan: ChainPlan, month: Month, scams: SyntheticScam[]): Generator<string> {
  const random = plan.random(`transactions/${month.index}`);
  const receipts = plan.options.receipts ? plan.random(`receipts/${month.index}`) : undefined;
  const laundry = plan.options.sweeps
    ? new Laundry(plan, scams, plan.random(`laundry/${month.index}`))
    : undefined;
  const planted = plantRings(plan, month);
  const scamAddresses = liveAddresses(scams, month.index);
  const callShare = 0.08 + (0.42 * month.index) / plan.months.length;
  const meanEther = month.meanEther / (1 - 0.8 * callShare);

  for (let block = 0, place = 0; block < month.blocks; block++) {
    const number = month.firstBlock + block;
    const inBlock = `,${plan.blockHash(number)},${number},`;
    const time = plan.blockTime(month, block);
    const baseFee = baseFeeOf(plan, month, block);
    for (let index = 0, end = plan.transactionsBefore(month, block + 1); place < end; index++, place++) {
      const sender = random.heavyTailed(plan.accounts);
      let from = plan.address('account', sender);
      let to: string;
      let value = amount(random, meanEther);
      let gas = random.next() < 0.6 ? 21_000 : 90_000;
      let input = '0x';
      const kind = random.next();
      const ring = planted.get(place);
      if (ring) ({ from, to, value } = ring);
      else if (kind < 0.002) [to, value, gas, input] = ['', '0', 1_500_000, `0x60606040${random.hex(600)}`];
      else if (kind < callShare) {
        // Half of the calls go to recent contracts, so that favourites come and go.
        const rank = random.heavyTailed(month.contracts);
        const contract = random.next() < 0.5 ? rank : month.contracts - 1 - rank;
        to = plan.address('contract', contract);
        gas = 40_000 + ((contract * 7919) % 23) * 10_000 + random.below(20) * 1000;
        if (random.next() < 0.8) {
          const argument = plan.address('account', random.heavyTailed(plan.accounts)).slice(2);
          [value, input] = [
            '0',
            `0x${random.pick(SELECTORS)}${WORD_PAD}${argument}${ZEROS.slice(18)}${random.hex(18)}`,
          ];
        }
      } else if (kind > 0.995 && scamAddresses.length > 0) {
        [to, value] = [random.pick(scamAddresses), amount(random, 3)];
        laundry?.take(to, value);
      } else {
        const recipient = random.heavyTailed(plan.accounts);
        to = plan.address('account', recipient === sender ? recipient + 1 : recipient);
        const swept = laundry?.next(kind);
        if (swept) ({ from, to, value } = swept);
      }
      const price = baseFee
        ? baseFee + 1e8 * (1 + random.heavyTailed(month.meanGwei * 10))
        : `${Math.ceil(month.meanGwei * (0.2 + 1.6 * random.next()) - 0.5)}000000000`;
      const used = receipts && (input === '0x' ? 21_000 : Math.floor(gas * (0.55 + 0.3 * receipts.next())));
      const receipt = receipts ? `,${used},${input !== '0x' && receipts.next() < 0.03 ? 0 : 1}` : '';
      const hasBlob = receipts && time >= FORKS.cancun && to !== '' && receipts.next() < 0.02;
      const blob = hasBlob
        ? `,131072,${1 + receipts.heavyTailed(3e10)}`
        : receipts && plan.options.modern
          ? ',,'
          : '';
      yield `0x${random.hex(64)},${random.below(1 + 200_000 / (sender + 1))}${inBlock}${index},${from},${to},${value},${gas},${price},${input},${time},,,${hasBlob ? 3 : 0}${receipt}${blob}`;
    }
  }
}
