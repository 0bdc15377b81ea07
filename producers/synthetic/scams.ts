import type { ChainPlan } from './plan.js';

export interface SyntheticScam {
  id: number;
  name: string;
  url: string;
  coin: string;
  category: string;
  subcategory: string;
  addresses: string[];
  /** Its status once it is over, or Active if it outlasts the chain. */
  status: string;
  firstMonth: number;
  lastMonth: number;
}

const KINDS = [
  ['Scamming', 'Trust-Trading', 'giveaway'],
  ['Scamming', 'Exchange', 'exchange'],
  ['Phishing', 'Wallet', 'wallet'],
  ['Phishing', 'Airdrop', 'airdrop'],
  ['Fake ICO', 'Token sale', 'presale'],
] as const;
const ENDINGS = ['Offline', 'Offline', 'Offline', 'Offline', 'Inactive', 'Suspended'];
/** 2017-03, when scams began to be listed. */
const FIRST_MONTH = 19;

/** Invented scams, under a domain that can never be registered. */
export function inventScams(plan: ChainPlan): SyntheticScam[] {
  const random = plan.random('scams');
  const count = Math.min(40 + Math.floor(plan.options.transactions / 5000), 2000);
  const months = plan.months.length;
  return Array.from({ length: count }, (_, index) => {
    const [category, subcategory, word] = random.pick(KINDS);
    const name = `${word}-${random.hex(4)}.invalid`;
    const addresses = [plan.address('scam', 2 * index)];
    // Some have a second address, and some share one with an earlier scam, as in the real list.
    if (random.next() < 0.2) addresses.push(plan.address('scam', 2 * index + 1));
    if (random.next() < 0.05 && index > 0) addresses.push(plan.address('scam', 2 * random.below(index)));
    const firstMonth = FIRST_MONTH + random.below(months - FIRST_MONTH);
    const lastMonth = firstMonth + 1 + random.below(7);
    const status = lastMonth >= months - 1 ? 'Active' : random.pick(ENDINGS);
    return {
      id: index + 1,
      name,
      url: `http://${name}`,
      coin: 'ETH',
      category,
      subcategory,
      addresses,
      status,
      firstMonth,
      lastMonth,
    };
  });
}

/** A scam as the lists have it. */
export function listingOf(scam: SyntheticScam, status = scam.status): object {
  const { id, name, url, coin, category, subcategory, addresses } = scam;
  return { id, name, url, coin, category, subcategory, description: 'Synthetic', addresses, status };
}

/** The coursework's scams.json, which has each scam once under every one of its addresses. */
export function scamsJson(scams: SyntheticScam[]): string {
  const entries = scams
    .toReversed()
    .flatMap((scam) => scam.addresses.map((address) => [address, listingOf(scam)]));
  return `${JSON.stringify({ success: true, result: Object.fromEntries(entries) as object })}\n`;
}
