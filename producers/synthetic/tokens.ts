import type { ChainPlan } from './plan.js';

export const TOKEN_COLUMNS = ['address', 'symbol', 'name', 'decimals'];

/** Of every ten tokens, the eighth is ERC-721 and the ninth ERC-1155. The tenth does not tell its decimals. */
export const [ERC721, ERC1155] = [7, 8];
const NAMELESS = 9;

export function tokenCount({ options }: ChainPlan): number {
  return 10 * Math.min(2 + Math.floor(options.transactions / 50_000), 2000);
}

export function decimalsOf(token: number): number {
  return token % 10 === 1 ? 6 : 18;
}

/** Invented tokens, whose symbols say so. */
export function* tokenRows(plan: ChainPlan): Generator<string> {
  for (let token = 0; token < tokenCount(plan); token++) {
    const isItems = token % 10 === ERC721 || token % 10 === ERC1155;
    const described = [
      `${isItems ? 'ART' : 'SYN'}${token + 1}`,
      `Synthetic token ${token + 1}`,
      isItems ? '' : decimalsOf(token),
    ];
    yield [plan.address('token', token), ...(token % 10 === NAMELESS ? ['', '', ''] : described)].join();
  }
}
