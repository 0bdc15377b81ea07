// A chain is named by its decimal id, or where weir does not know that, by its name in lower case.

export const ETHEREUM = '1';

/** By id: the name to show, then the other names that exports and scam lists use. */
const CHAINS: Record<string, string[]> = {
  [ETHEREUM]: ['Ethereum', 'eth', 'mainnet', 'homestead', 'erc20'],
  10: ['Optimism', 'op', 'opt'],
  56: ['BNB Chain', 'bnb', 'bsc', 'bep20', 'binancesmartchain'],
  61: ['Ethereum Classic', 'etc'],
  100: ['Gnosis', 'xdai'],
  137: ['Polygon', 'matic', 'pol'],
  250: ['Fantom', 'ftm'],
  8453: ['Base'],
  17000: ['Holesky'],
  42161: ['Arbitrum', 'arb', 'arbitrumone'],
  43114: ['Avalanche', 'avax'],
  11155111: ['Sepolia'],
};

const plain = (name: string): string => name.toLowerCase().replace(/[^a-z0-9]/g, '');
const IDS = new Map(Object.entries(CHAINS).flatMap(([id, names]) => names.map((name) => [plain(name), id])));

/** The keys of the columns that say which chain a record is of, best first. */
export const CHAIN_COLUMNS = [
  'chainid',
  'txchainid',
  'metanetworkid',
  'networkid',
  'chain',
  'chainname',
  'blockchain',
  'network',
  'networkname',
  'metanetworkname',
];

/** Undefined for a name that is not in the table. */
export function knownChain(name: string): string | undefined {
  return IDS.get(plain(name).replace(/(?<=.)mainnet$/, ''));
}

/** Undefined when the text says nothing: a transaction from before EIP-155 has no chain, or chain 0. */
export function chainOf(text: string): string | undefined {
  const number = /^(?:eip155:)?(0x[0-9a-f]{1,16}|\d{1,20})(?:\.0+)?$/i.exec(text.trim())?.[1];
  if (number) return BigInt(number) > 0n ? String(BigInt(number)) : undefined;
  const name = plain(text).slice(0, 40);
  return /^(?:|n|na|nan|nil|none|null)$/.test(name) ? undefined : (knownChain(name) ?? name);
}

export function isPublicChain(chain: string): boolean {
  return Object.hasOwn(CHAINS, chain);
}

/** "chain 137 (Polygon)". */
export function chainName(chain: string): string {
  return isPublicChain(chain) ? `chain ${chain} (${CHAINS[chain]![0]})` : `chain ${chain}`;
}
