import { hash } from 'node:crypto';
import { z } from 'zod';
import { CHAIN_COLUMNS, chainOf, ETHEREUM, knownChain } from '../values/chains.js';
import { address, text, uint64, type Row } from '../values/fields.js';
import type { ParseState } from '../values/conventions.js';
import { canonical } from '../values/spellings.js';
import type { Definition } from './definition.js';

/** One row for each Ethereum address of a scam. */
function listings(scam: Row, skip: (kind: string) => void): Row[] {
  const addresses = new Set(
    scam
      .address!.split(/[\s,;|[\]'"]+/)
      .map((text) => canonical('address', text, {}).toLowerCase())
      .filter(Boolean),
  );
  if (addresses.size === 0) skip('scams with no address');
  return [...addresses].flatMap((address) => {
    // Anything else that starts with 0x is an Ethereum address with a fault, for validation to refuse.
    if (!/^(?:0x[0-9a-f]{64}|(?!0x)[\w:-]+)$/.test(address)) return [{ ...scam, address }];
    skip('scam addresses of other chains');
    return [];
  });
}

const ETHEREUM_CLASSIC = '61';

function addressesOf([address, addresses, index, coin = '', ...chains]: string[]): string {
  const all = [address, addresses, index].join(',');
  // A coin is what the scam asks for. It tells the chain only where 0x addresses are that chain's too, and
  // EtherScamDB's scams for ETC take Ether as well.
  const byCoin = knownChain(coin) === ETHEREUM_CLASSIC ? undefined : knownChain(coin);
  const listed = chains.flatMap((names) => names.split(/[,;|]/).map(chainOf)).filter(Boolean);
  const isOther = listed.length > 0 ? !listed.includes(ETHEREUM) : (byCoin ?? ETHEREUM) !== ETHEREUM;
  return isOther ? all.replace(/\b(?=0x)/gi, 'other:') : all;
}

/** A record is one listing: a scam with several addresses is several records. */
export const scams: Definition = {
  noun: 'scam',
  schema: z.object({
    id: uint64.required,
    name: text,
    url: text,
    coin: text,
    category: text,
    subcategory: text,
    address: address.required,
    status: text,
  }),
  identity: ['id', 'address'],
  shardKey: 'address',
  keeps: 'latest',
  stagingScript: 'adopt_scam_ids',
  aggregates: [],
  topic: { ordered: true },
  layouts: [
    {
      name: 'scams',
      signature: [
        ['category', 'subcategory', 'reporter', 'comment', 'status'],
        ['address', 'addresses', 'url', 'index'],
      ],
      aliases: { name: ['comment'] },
      derived: {
        address: {
          from: ['address', 'addresses', 'index'],
          also: ['coin', ...CHAIN_COLUMNS],
          compute: addressesOf,
        },
        // A list with no numeric ids gets stable ones, small enough for a browser's numbers.
        id: {
          from: ['id', 'name', 'url', 'comment', 'address'],
          compute: ([id = '', ...names]: string[], state: ParseState): string => {
            const number = canonical('uint64', id, state);
            if (/^\d{1,19}$/.test(number) || state.unsettled) return number;
            const key = [id, ...names].find((text) => text.trim())?.trim() ?? '';
            const isAddress = /^0x[0-9a-f]{40}$/i.test(key);
            return String(parseInt(hash('sha256', isAddress ? key.toLowerCase() : key).slice(0, 13), 16));
          },
        },
      },
    },
  ],
  headerless: ['id,name,url,coin,category,subcategory,address,status'.split(',')],
  bare: { item: 'address', value: 'name' },
  expand: listings,
  json: { mayOmit: ['address', 'id'], keyedBy: 'address' },
};
