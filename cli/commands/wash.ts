import { InvalidArgumentError } from 'commander';
import { formatUnits } from '../../analysis/reports/readable.js';
import { DEFAULT_WASH, updateWash, type WashOptions } from '../../analysis/wash/wash.js';
import { openForReading } from '../../runtime/queries.js';
import { formatCount, plural } from '../../support/text.js';
import { integer, option } from '../arguments.js';
import type { CommandSpec } from '../command.js';
import { print } from '../output.js';

function margin(text: string): number {
  const share = text.endsWith('%') ? Number(text.slice(0, -1)) / 100 : Number(text);
  if (text !== '' && share >= 0 && share <= 0.5) return share;
  throw new InvalidArgumentError('It must be from 0% to 50%, written as 1% or as 0.01.');
}

export const wash: CommandSpec<WashOptions> = {
  usage: 'wash',
  description: 'look for wash rings of Ether and of tokens, and for NFTs that come back',
  options: [
    option('--min-rounds <n>', 'how often the money must go round', integer(1, 1e9), DEFAULT_WASH.minRounds),
    option(
      '--margin <share>',
      "how far a member's net position may be from zero, as a share of the mean transfer",
      margin,
      DEFAULT_WASH.margin,
    ),
    option(
      '--max-counterparties <n>',
      'an account with more is a service such as an exchange',
      integer(1, 1e9),
      DEFAULT_WASH.maxCounterparties,
    ),
  ],
  examples: ['weir wash && weir report wash_traders', 'weir wash --min-rounds 10 --margin 0.5%'],
  async run(runtime, options) {
    const { store } = await openForReading(runtime);
    await updateWash(store, options, 0, runtime.signal);
    const [totals] = await store.head.rows<
      Record<'rings' | 'self_rings' | 'transfers' | 'volume_wei', string>
    >(`SELECT count() AS rings, countIf(size = 1) AS self_rings, sum(transfers) AS transfers, sum(volume_wei) AS volume_wei
       FROM wash_rings`);
    const { rings, self_rings, transfers, volume_wei } = totals!;
    const [tokens] = await store.head.rows<Record<'loaded' | 'rings' | 'trips', string>>(
      `SELECT (SELECT count() FROM monthly_token_transfers) AS loaded, (SELECT count() FROM token_wash_rings) AS rings,
        (SELECT count() FROM nft_round_trips) AS trips`,
    );
    await print(
      `${plural(Number(rings), 'ring')} (${formatCount(Number(self_rings))} of one account), ${plural(Number(transfers), 'transfer')}, ` +
        `${formatUnits(BigInt(volume_wei), 18, 4)} ETH. A ring is a pattern, not proof.\n`,
    );
    if (Number(tokens!.loaded) > 0)
      await print(
        `Tokens: ${plural(Number(tokens!.rings), 'ring')}, and ${plural(Number(tokens!.trips), 'NFT')} that came back.\n`,
      );
  },
};
