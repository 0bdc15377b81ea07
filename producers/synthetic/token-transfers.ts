import { ETL_TOKEN_TRANSFERS } from '../../schemas/datasets/token-transfers.js';
import type { ChainPlan, Month } from './plan.js';
import type { Random } from './random.js';
import { plantRings } from './rings.js';
import type { SyntheticScam } from './scams.js';
import { decimalsOf, ERC1155, ERC721, tokenCount } from './tokens.js';
import { liveAddresses, transactionRows } from './transactions.js';

export const TOKEN_TRANSFER_COLUMNS = [...ETL_TOKEN_TRANSFERS, 'block_timestamp', 'standard', 'token_id'];

const NOBODY = `0x${'0'.repeat(40)}`;
/** NFTs that are for sale at any time. */
const ON_SALE = 200;

/** An ERC-721 item's id is its `value`, as ethereum-etl has it. */
type Transfer = [
  token: number,
  from: string,
  to: string,
  value: string | number,
  standard?: string,
  id?: number,
];

/** What the calls of one month do with tokens. */
class Traffic {
  readonly #random: Random;
  readonly #tens: number;
  readonly #items: { token: number; id: number; owner: string }[] = [];
  /** The later steps of planted round trips. */
  readonly #due: Transfer[] = [];
  #minted: number;

  constructor(
    private readonly plan: ChainPlan,
    month: Month,
    private readonly scams: string[],
  ) {
    this.#random = plan.random(`token transfers/${month.index}`);
    this.#tens = tokenCount(plan) / 10;
    this.#minted = month.index * 1e7;
  }

  /** The transfers of one call by `sender`. */
  next(sender: string): Transfer[] {
    const { plan } = this;
    const random = this.#random;
    const kind = random.next();
    const token = this.#token(random.pick([0, 0, 1, 1, 2, 3, 4, 5, 6, 9]));
    const other = plan.address('account', random.heavyTailed(plan.accounts - 1) + 1);
    if (kind < 0.02 && this.#due.length > 0) return [this.#due.shift()!];
    if (kind < 0.03 && this.scams.length > 0)
      return [[token, sender, random.pick(this.scams), this.#amount(token)]];
    if (kind < 0.05) return [[token, NOBODY, sender, this.#amount(token)]];
    if (kind < 0.08 && other !== sender)
      return [[this.#token(ERC1155), sender, other, 2 + random.below(9), 'erc1155', random.below(50)]];
    if (kind < 0.16) return this.#trade(sender);
    if (kind < 0.55 && other !== sender) return [[token, sender, other, this.#amount(token)]];
    // A swap, in which every pool has the first token on one side.
    const [sold, bought] = random.next() < 0.5 ? [0, token || 1] : [token || 1, 0];
    const pool = plan.address('pool', token || 1);
    return [
      [sold, sender, pool, this.#amount(sold)],
      [bought, pool, sender, this.#amount(bought)],
    ];
  }

  #token(place: number): number {
    return this.#random.heavyTailed(this.#tens) * 10 + place;
  }

  #amount(token: number): string {
    const random = this.#random;
    return `${1 + random.heavyTailed(20_000)}${100_000 + random.below(900_000)}${'0'.repeat(decimalsOf(token) - 6)}`;
  }

  /** A mint, or a sale on a marketplace. */
  #trade(sender: string): Transfer[] {
    const { plan } = this;
    const random = this.#random;
    const buyer = plan.address('account', random.below(plan.accounts));
    const item = this.#items[random.below(ON_SALE)];
    if (item && item.owner !== buyer && random.next() < 0.7) {
      const seller = item.owner;
      item.owner = buyer;
      return [
        [0, buyer, seller, this.#amount(0)],
        [item.token, seller, buyer, item.id, 'erc721'],
      ];
    }
    const [token, id] = [this.#token(ERC721), this.#minted++];
    if (random.next() > 0.01 || plan.options.rings === 0) {
      this.#items[item ? random.below(ON_SALE) : this.#items.length] = { token, id, owner: sender };
      return [[token, NOBODY, sender, id, 'erc721']];
    }
    const [first, size] = [random.below(1_000_000), 2 + random.below(3)];
    const member = (index: number): string => plan.address('ring', first + (index % size));
    for (let hop = 0, hops = size * (1 + random.below(4)); hop < hops; hop++)
      this.#due.push([token, member(hop), member(hop + 1), id, 'erc721']);
    return [[token, NOBODY, member(0), id, 'erc721']];
  }
}

/** A month's token transfers. They are in its transactions that call a contract, and in some others for the rings. */
export function* tokenTransferRows(plan: ChainPlan, month: Month, scams: SyntheticScam[]): Generator<string> {
  const traffic = new Traffic(plan, month, liveAddresses(scams, month.index));
  const planted = plantRings(plan, month, 'token rings');
  let [place, logIndex, lastBlock] = [0, 0, ''];
  for (const row of transactionRows(plan, month, scams)) {
    const hop = planted.get(place++);
    if (!hop && row.includes(',0x,')) continue;
    const [hash, , , block = '', , sender = '', recipient, , , , , time, , , , , status] = row.split(',');
    if (!hop && (recipient === '' || status === '0')) continue;
    if (block !== lastBlock) [logIndex, lastBlock] = [0, block];
    const transfers: Transfer[] = hop
      ? [[2 + (hop.ring % 5), hop.from, hop.to, hop.value]]
      : traffic.next(sender);
    for (const [token, from, to, value, standard = 'erc20', id = ''] of transfers)
      yield `${plan.address('token', token)},${from},${to},${value},${hash},${logIndex++},${block},${time},${standard},${id}`;
  }
}
