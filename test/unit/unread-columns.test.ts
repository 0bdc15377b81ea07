// Good files of each dataset, with columns added that no layout names.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { Random } from '#weir/producers/synthetic/random.js';
import { readAsAdvised, readWith } from '../support/advice.js';
import { duckdb } from '../support/duckdb.js';
import type { Read } from '../support/read.js';
import { addressOf, csv, hashOf, json, MARCH_2017, transaction, type Fields } from '../support/samples.js';

const ROUNDS = 600;
const wei = (id: number): bigint => 1_234_567_890_123_456_789n + 111_111_111_111_111_113n * BigInt(id);

const GOOD: Record<string, (id: number) => Fields> = {
  transactions: (id) => transaction(id, { value: wei(id) }),
  receipts: (id) => ({
    transaction_hash: hashOf(id),
    block_number: 1000 + id,
    cumulative_gas_used: 21_000,
    gas_used: 21_000,
    status: 1,
  }),
  token_transfers: (id) => ({
    token_address: addressOf('token'),
    from_address: addressOf(1),
    to_address: addressOf(2),
    value: wei(id),
    transaction_hash: hashOf(id),
    log_index: id,
    block_number: 1000 + id,
    block_timestamp: MARCH_2017,
  }),
  blocks: (id) => ({ number: 1000 + id, miner: addressOf('miner'), size: 600, timestamp: MARCH_2017 + id }),
  contracts: (id) => ({ address: addressOf(id), is_erc20: 1, is_erc721: 0 }),
  tokens: (id) => ({ address: addressOf(id), symbol: 'SYN', decimals: 6 }),
  scams: (id) => ({ id, name: `scam ${id}`, category: 'Phishing', address: addressOf(id) }),
  labels: (id) => ({ address: addressOf(id), name: `name ${id}` }),
};
const MINED = ['transactions', 'receipts', 'token_transfers'];

/** A column that tells of some rows. One with no `stems` has a made-up name, so only its values can show it. */
interface Trap {
  datasets: string[];
  stems?: string[];
  /** Pairs of a good row's value and a marked row's. */
  values: [string, string][];
}

const SET: Trap['values'] = [
  ['0', '1'],
  ['False', 'True'],
  ['f', 't'],
  ['no', 'YES'],
  ['', 'true'],
];
const CLEAR: Trap['values'] = [
  ['1', '0'],
  ['TRUE', 'FALSE'],
  ['y', 'n'],
];
const TRAPS: Trap[] = [
  {
    datasets: Object.keys(GOOD),
    stems: [
      'soft deleted',
      'marked for removal',
      'was orphaned',
      'hit by reorg',
      'voided',
      'has been purged',
    ],
    values: SET,
  },
  {
    datasets: Object.keys(GOOD),
    stems: ['deletion time', 'removed on'],
    values: [['', '2024-03-05 10:00:35']],
  },
  { datasets: [...MINED, 'blocks'], stems: ['on canonical fork', 'in main chain'], values: CLEAR },
  {
    datasets: [...MINED, 'blocks'],
    values: [
      ['live', 'Orphaned'],
      ['kept', 'ROLLED_BACK'],
      ['', 'non-canonical'],
    ],
  },
  {
    datasets: MINED,
    values: [
      ['landed', 'Pending'],
      ['in block', 'not mined'],
      ['', 'DROPPED'],
    ],
  },
  { datasets: MINED, stems: ['still pending', 'got replaced'], values: SET },
  { datasets: MINED, stems: ['ever mined', 'was included'], values: CLEAR },
  {
    datasets: MINED,
    values: [
      ['fine', 'Reverted'],
      ['success', 'FAILED'],
      ['', 'Out of gas'],
    ],
  },
  { datasets: MINED, stems: ['evm failure', 'did revert'], values: SET },
  {
    datasets: ['transactions'],
    values: [
      ['normal', 'Internal'],
      ['call', 'delegate_call'],
      ['', 'inner tx'],
    ],
  },
  {
    datasets: Object.keys(GOOD),
    values: [
      ['ethereum', 'Polygon'],
      ['Mainnet', 'BSC'],
      ['Ethereum Mainnet', 'arbitrum-one'],
    ],
  },
  { datasets: ['token_transfers'], values: [['ERC20', 'native']] },
];

const HARMLESS: Record<string, (id: number) => string | number> = {
  'wallet note': (id) => ['rent', 'failed twice before', ''][id % 3]!,
  direction: (id) => (id % 2 ? 'IN' : 'OUT'),
  'is flagged': (id) => id % 2,
  'usd worth': (id) => `${2400 + id}.25`,
  'exported at': () => '2024-03-05 10:00:35',
  'risk score': (id) => `0.${id}`,
  'row number': (id) => id,
  'method called': (id) => ['delete', 'transfer', 'rollback'][id % 3]!,
  confirmations: (id) => 900 - id,
  'has internal activity': (id) => id % 2,
  'copy of amount': (id) => String(wei(id)),
  'shown in ether': (id) => (Number(wei(id)) / 1e18).toFixed(4),
};

const pick = <T>(random: Random, items: T[]): T => items[random.below(items.length)]!;

/** Letters that spell nothing. */
function madeUp(random: Random): string {
  return Array.from({ length: 5 }, () => pick(random, [...'jkqzxvw'])).join('');
}

function spelled(random: Random, name: string): string {
  const words = name.split(' ');
  const capitals = words.map((word) => word[0]!.toUpperCase() + word.slice(1));
  return pick(random, [
    words.join('_'),
    capitals.join(' '),
    capitals.join(''),
    `_${words.join('-').toUpperCase()}`,
  ]);
}

function written(random: Random, rows: Fields[]): string {
  const lines = rows.map(json);
  return pick(random, [
    csv(rows),
    csv(rows, ';'),
    lines.join('\n'),
    `{"page": 1, "items": [${lines.join(',\n')}]}`,
  ]);
}

/** What a load says, whether it ends or not. */
async function outcomeOf(source: string, dataset: string): Promise<{ said: string; rows?: Read['rows'] }> {
  try {
    const { warnings, rows } = await readWith(source, ['--dataset', dataset]);
    return { said: warnings.join('\n'), rows };
  } catch (error) {
    return { said: (error as Error).message };
  }
}

const IDS = [1, 2, 3, 4, 5, 6];

t.test('a column that marks rows is heeded or named', async (t) => {
  const random = new Random(30, 'columns');
  const missed: string[] = [];
  for (let round = 0; round < ROUNDS; round++) {
    const { datasets, stems, values } = TRAPS[round % TRAPS.length]!;
    const [dataset, [good, bad], marked] = [pick(random, datasets), pick(random, values), pick(random, IDS)];
    const name = spelled(random, `${madeUp(random)} ${stems ? pick(random, stems) : madeUp(random)}`);
    const source = written(
      random,
      IDS.map((id) => ({ ...GOOD[dataset]!(id), [name]: id === marked ? bad : good })),
    );
    const { said, rows } = await outcomeOf(source, dataset);
    if (rows?.length !== IDS.length - 1 && !said.includes(`column ${name}`))
      missed.push(`${dataset}: ${name} is ${bad}`);
  }
  t.strictSame(missed, []);
});

t.test('a more exact amount is named, and its advice gives the exact total', async (t) => {
  const random = new Random(31, 'columns');
  const losses = [
    (exact: bigint) => exact - (exact % 10n ** 9n),
    (exact: bigint) => BigInt(Number(exact)),
    (exact: bigint) => Number(exact).toExponential(),
  ];
  for (let round = 0; round < 24; round++) {
    const [dataset, name] = [
      pick(random, ['transactions', 'token_transfers']),
      spelled(random, madeUp(random)),
    ];
    const lose = losses[round % losses.length]!;
    const source = written(
      random,
      IDS.map((id) => ({ ...GOOD[dataset]!(id), value: lose(wei(id)), [name]: wei(id) })),
    );
    const { rows } = await readAsAdvised(source, '--dataset', dataset);
    t.strictSame(
      rows.map(({ value }) => BigInt(value!)),
      IDS.map(wei),
      `${dataset}: ${name}`,
    );
  }
});

t.test('a token standard is read under any name', async (t) => {
  const random = new Random(32, 'columns');
  for (const spelling of ['ERC721', 'erc-721', 'EIP 721']) {
    const name = spelled(random, madeUp(random));
    const source = written(
      random,
      IDS.map((id) => ({ ...GOOD.token_transfers!(id), [name]: id > 1 ? spelling : 'Erc20' })),
    );
    t.match((await readWith(source, [])).rows, [{ standard: 'erc20' }, { standard: 'erc721' }], spelling);
  }
});

t.test('harmless columns change nothing, and are met with silence', async (t) => {
  const random = new Random(33, 'columns');
  const noisy: string[] = [];
  for (let round = 0; round < ROUNDS / 2; round++) {
    const dataset = pick(random, Object.keys(GOOD));
    const extras = Object.entries(HARMLESS)
      .filter(() => random.next() < 0.4)
      .map(([name, valueOf]) => [spelled(random, name), valueOf] as const);
    const rows = IDS.map((id) => ({
      ...GOOD[dataset]!(id),
      ...Object.fromEntries(extras.map(([name, valueOf]) => [name, valueOf(id)])),
    }));
    const [plain, more] = [
      await outcomeOf(csv(IDS.map(GOOD[dataset]!)), dataset),
      await outcomeOf(written(random, rows), dataset),
    ];
    if (more.said || JSON.stringify(more.rows) !== JSON.stringify(plain.rows))
      noisy.push(`${dataset}: ${more.said}`);
  }
  t.strictSame(noisy, []);
});

t.test('a flag that is unset in the first rows is held to that', async (t) => {
  const rows = Array.from({ length: 2500 }, (_, id) =>
    transaction(id, { was_voided_upstream: Number(id === 2400) }),
  );
  t.match(await readWith(csv(rows), []), {
    rows: { length: 2499 },
    rejects: [{ line: 2402, reason: /was_voided_upstream/ }],
    warnings: { length: 0 },
  });
});

t.test('one record twice, with a flag of any name turned', async (t) => {
  const { warnings } = await readWith(csv([transaction(1, { zq: 0 }), transaction(1, { zq: 1 })]), []);
  t.match(warnings, [/column zq.*lines 2 and 3 are one record.*--map removed=zq/]);
});

t.test('what a wrapper says holds for its records', async (t) => {
  const items = `[${[1, 2].map((id) => json(transaction(id, { value: id }))).join()}]`;
  t.match((await readWith(`{"meta": {"unit": "ether"}, "items": ${items}}`, [])).rows, [
    { value: '1000000000000000000' },
  ]);
  const chains = `{"data": [{"chain_id": 1, "items": ${items}}, {"chain_id": 137, "items": ${items}}]}`;
  await t.rejects(readWith(chains, []), /chain 1 \(Ethereum\) and of chain 137/);
  t.equal((await readAsAdvised(chains)).rows.length, 2);
  await t.rejects(readWith(`{"ethereum": ${items}, "polygon": ${items}}`, []), /and of chain 137/);
  await t.rejects(
    readWith(`{"zq": "pending", "items": ${items}}`, []),
    /column zq, which may say which records were never mined/,
  );
  const deep = `{"items": ${items}, "older": {"page": {"items": [${json(transaction(3))}]}}}`;
  t.equal((await readWith(deep, [])).rows.length, 3, 'an object beside a list may hold records too');
  const both = `{"transactions": ${items}, "internal_transactions": [${json(transaction(3))}]}`;
  t.match(await readWith(both, []), { rows: { length: 2 }, warnings: [/under "internal_transactions"/] });
  t.equal((await readWith(both, ['--map', 'ignore=internal_transactions'])).rows.length, 3);
  t.match(await readWith(`{"status": "0", "pagination": {"has_more": false}, "items": ${items}}`, []), {
    rows: [{ receipt_status: undefined }, {}],
    rejects: { length: 0 },
    warnings: { length: 0 },
  });
});

t.test("Parquet's columns are judged too", async (t) => {
  const folder = t.testdir({
    'rows.csv': csv([
      transaction(1, { zq: 'live', side: 'in' }),
      transaction(2, { zq: 'orphaned', side: 'out' }),
    ]),
  });
  await duckdb(
    `COPY (FROM read_csv('${join(folder, 'rows.csv')}', all_varchar = true)) TO '${join(folder, 'rows.parquet')}'`,
  );
  const file = readFileSync(join(folder, 'rows.parquet'));
  t.match(await readAsAdvised(file), { args: ['--map', 'removed=zq'], rows: { length: 1 } });
  t.equal((await readWith(file, ['--where', 'side=in'])).rows.length, 1);
});
