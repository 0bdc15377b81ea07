// A random history of messages about a small synthetic chain, in which most records come several times.
import type { Name, Sent } from './model.js';
import type { Text } from './reference.js';
import { addressOf, ETHER, hashOf, MARCH_2017 } from './samples.js';

const FIRST_BLOCK = 1000;
const BLOCKS = 60;
const ACCOUNTS = 24;
const FILES = 3;
const START = 1_700_000_000_000_000;

const timeOf = (block: number): string => String(MARCH_2017 + (block - FIRST_BLOCK) * 130_000);

export function randomHistory(random: () => number, transactions: number, messages: number): Sent[] {
  const below = (count: number): number => Math.floor(random() * count);
  const chance = (share: number): boolean => random() < share;
  /** The fields, or with this chance none of them. */
  const unless = (share: number, fields: Text): Text => (chance(share) ? {} : fields);
  const blockOf = (id: number): number => FIRST_BLOCK + (id % BLOCKS);
  const outcome = (id: number, prefix: string): Text => ({
    [`${prefix}gas_used`]: String(21_000 + id + Number(chance(0.04))),
    ...unless(0.2, { [`${prefix}status`]: String(Number((id % 5 === 0) === chance(0.04))) }),
    ...unless(0.5, { [`${prefix}effective_gas_price`]: String(2n ** 62n + BigInt(id)) }),
  });
  const transfer = (id: number): Text => ({
    block_number: String(blockOf(id)),
    from_address: addressOf('sender'),
    to_address: id % 11 === 0 ? '' : addressOf((id * 7) % ACCOUNTS),
    value: String(ETHER * 1000n + BigInt(id) * 10n),
    block_timestamp: timeOf(blockOf(id)),
  });
  const gas = (id: number): Text => ({ gas: String(50_000 + id), gas_price: String(9e9 + id) });
  const mistake = (id: number): Text =>
    [
      { value: String(id * 10 + 1) },
      { to_address: addressOf(below(ACCOUNTS)) },
      { to_address: '' },
      { gas: '7' },
      { block_number: String(blockOf(id) + 1), block_timestamp: timeOf(blockOf(id) + 1) },
      { block_timestamp: timeOf(FIRST_BLOCK + below(BLOCKS)) },
    ][below(6)] as Text;

  const kinds: [dataset: Name, count: number, row: (id: number) => Text][] = [
    [
      'transactions',
      transactions,
      (id) => ({
        hash: hashOf(id),
        ...transfer(id),
        ...unless(0.4, gas(id)),
        ...unless(0.6, {
          nonce: String(id),
          input: `0x${hashOf(id)
            .slice(2)
            .repeat(id % 3)}`,
        }),
        ...unless(0.7, outcome(id, 'receipt_')),
        // A wrong copy often knows more than the right one, as that of an orphaned block does.
        ...unless(0.85, { ...unless(0.5, { ...gas(id), receipt_status: '0' }), ...mistake(id) }),
      }),
    ],
    ['transactions', transactions / 3, (id) => ({ ...transfer(id), ...gas(id) })],
    ['transactions', transactions / 3, transfer],
    [
      'receipts',
      transactions,
      (id) => ({
        transaction_hash: hashOf(id),
        block_number: String(blockOf(id) + Number(chance(0.03))),
        ...unless(0.5, { block_hash: hashOf(`block ${blockOf(id)}`) }),
        ...outcome(id, ''),
      }),
    ],
    [
      'blocks',
      BLOCKS,
      (id) => ({
        number: String(blockOf(id)),
        miner: addressOf(`miner ${chance(0.1) ? below(4) : id % 4}`),
        timestamp: timeOf(blockOf(id)),
        ...unless(0.5, { size: String(600 + id + Number(chance(0.1))) }),
        ...unless(0.5, { hash: hashOf(`block ${blockOf(id)}`), state_root: hashOf(`state ${id}`) }),
      }),
    ],
    [
      'contracts',
      ACCOUNTS,
      (id) => ({
        address: addressOf(id),
        ...unless(0.5, { is_erc20: (id % 2 === 0) === chance(0.1) ? 'False' : 'True' }),
        ...unless(0.5, { is_erc721: id % 5 === 0 ? 'True' : 'False' }),
        ...unless(0.5, { block_number: String(blockOf(id + below(2))) }),
      }),
    ],
    [
      'scams',
      ACCOUNTS,
      (id) => ({
        id: String(id),
        address: addressOf(id % 16),
        name: `scam ${id}`,
        category: ['Phishing', 'Fake ICO'][below(2)]!,
        ...unless(0.5, { url: `http://${below(3)}.invalid` }),
        status: ['Active', 'Offline'][below(2)]!,
      }),
    ],
    [
      'token_transfers',
      transactions / 2,
      (id) => ({
        // Four are in one transaction, two to a log.
        transaction_hash: hashOf(id >> 2),
        log_index: String((id >> 1) % 2),
        batch_index: String(id % 2),
        token_address: addressOf(`token ${id % 5}`),
        from_address: addressOf('sender'),
        to_address: addressOf(chance(0.05) ? below(ACCOUNTS) : id % ACCOUNTS),
        value: String(2n ** BigInt(chance(0.05) ? 255 : 127) + BigInt(id)),
        block_number: String(blockOf(id >> 2)),
        block_timestamp: timeOf(blockOf(id >> 2)),
        ...unless(0.5, { standard: 'erc1155', token_id: String(id) }),
      }),
    ],
    [
      'labels',
      ACCOUNTS,
      (id) => ({
        address: addressOf(id),
        name: `label ${id}.${below(3)}`,
        ...unless(0.5, { kind: `kind ${below(3)}` }),
      }),
    ],
  ];
  const deck = [0, 0, 0, 0, 0, 1, 2, 3, 3, 3, 4, 5, 5, 6, 6, 7, 7, 8];

  const history: Sent[] = [];
  for (let produced = START; history.length < messages; produced += 2000) {
    const [dataset, count, row] = kinds[deck[below(deck.length)]!]!;
    const action = chance(0.12) ? 'replace' : chance(0.14) ? 'remove' : undefined;
    const file = String(1 + (history.length % FILES));
    const isSynced = !action && history.length % 7 === 6;
    const correction =
      (action || isSynced) && ({ action: action ?? 'sync', supersedes: produced - 1000 } as const);
    const earlier = history.filter((message) => message.dataset === dataset && message.rows.length > 0);
    if (isSynced) history.push({ dataset, produced: produced + 500, rows: [], ...correction, files: [file] });
    if (action === 'remove' && dataset !== 'scams' && dataset !== 'labels' && chance(0.4)) {
      const first = FIRST_BLOCK + below(BLOCKS);
      history.push({ dataset, produced, rows: [], ...correction, blocks: [first, first + below(15)] });
    } else if (earlier.length > 0 && chance(0.2)) {
      history.push({ dataset, produced, file, rows: earlier[below(earlier.length)]!.rows, ...correction });
    } else {
      const ids = Array.from({ length: 1 + below(count / 3) }, () => below(count));
      // A row with no hash that came twice in one source would be two transactions.
      const rows = (row === kinds[0]![2] || dataset !== 'transactions' ? ids : [...new Set(ids)]).map(row);
      history.push({ dataset, produced, file, rows, ...correction });
    }
  }
  return history;
}
