// Synthetic rows in layouts that weir does not know. Each is read with the flags that its refusals advise.
import t from 'tap';
import { readAsAdvised, readWith, totalOf } from '../support/advice.js';
import {
  addressOf,
  csv,
  ETHER,
  hashOf,
  MARCH_2017,
  transaction,
  without,
  type Fields,
} from '../support/samples.js';
import { tokenTransfer } from '../support/tokens.js';

const [from, to, token] = ['sender', 'recipient', 'token'].map(addressOf) as [string, string, string];
const hex = (number: bigint | number): string => `0x${number.toString(16)}`;
const each = <T>(make: (id: number) => T): T[] => [1, 2, 3].map(make);
const text = (value: unknown): string =>
  JSON.stringify(value, (_, item: unknown) => (typeof item === 'bigint' ? String(item) : item), 1);
const payments = (...changes: Fields[]): string =>
  csv(changes.map((more, id) => transaction(id, { value: ETHER, ...more })));
const transfer = (id: number, more: Fields = {}): Fields => ({
  ...without(tokenTransfer(id), 'standard', 'token_id', 'batch_index'),
  ...more,
});
const place = (id: number): Fields => ({ block_number: 1000 + id, timestamp: MARCH_2017 + id });

type Case = [source: string, advised: string, total: [number, bigint], given?: string[]];

const CASES: Record<string, Case> = {
  "ethers 5's numbers": [
    text(
      each((id) => ({
        hash: hashOf(id),
        ...place(id),
        from,
        to,
        value: { type: 'BigNumber', hex: hex(ETHER) },
        gasLimit: { _hex: '0x5208', _isBigNumber: true },
      })),
    ),
    '--map value=value.hex --map gas=gasLimit._hex',
    [3, 3n * ETHER],
  ],
  "Blockscout's parties, after a creation": [
    text({
      items: each((id) => ({
        hash: hashOf(id),
        ...place(id),
        from: { hash: from, name: null },
        to: id > 1 ? { hash: to } : null,
        value: ETHER,
      })),
      next_page_params: { index: 3 },
    }),
    '--map from_address=from.hash --map to_address=to.hash',
    [3, 3n * ETHER],
  ],
  "Subsquid's header": [
    each((id) =>
      JSON.stringify({
        header: { number: id, hash: hashOf(-id), timestamp: MARCH_2017 },
        transactions:
          id === 2 ? [] : [{ hash: hashOf(id), from, to, value: hex(ETHER), status: id - 1 && 1 }],
      }),
    ).join('\n'),
    '--map block_number=header.number --map block_timestamp=header.timestamp',
    [2, ETHER],
  ],
  'a receipt inside its transaction': [
    text(
      each((id) => ({ ...transaction(id, { value: ETHER }), receipt: { status: id === 2 ? '0x0' : '0x1' } })),
    ),
    '--map receipt_status=receipt.status',
    [3, 2n * ETHER],
  ],
  "Blockbook's lists, with a pending row": [
    text({
      unconfirmedTxs: 1,
      transactions: each((id) => ({
        txid: hashOf(id),
        vin: [{ addresses: [from] }],
        vout: [{ addresses: [to] }],
        blockHeight: id === 1 ? -1 : id,
        blockTime: MARCH_2017,
        value: ETHER,
        ethereumSpecific: { status: id - 2 },
      })),
    }),
    '--map receipt_status=ethereumSpecific.status',
    [2, ETHER],
    [
      '--map',
      'hash=txid',
      '--map',
      'from_address=vin.0.addresses.0',
      '--map',
      'to_address=vout.0.addresses.0',
    ],
  ],
  "Alchemy's whole Ether, which looks like wei": [
    text({
      result: {
        transfers: each((id) => ({
          hash: hashOf(id),
          ...place(id),
          from,
          to,
          value: id,
          asset: 'ETH',
          rawContract: { value: hex(BigInt(id) * ETHER) },
        })),
      },
    }),
    '--map value=rawContract.value --unit wei',
    [3, 6n * ETHER],
    ['--dataset', 'transactions'],
  ],
  "a mempool dump's names, with a row that was never mined": [
    csv(
      each((id) => ({
        hash: hashOf(id),
        from,
        to,
        value: ETHER,
        included_at_block_height: id - 1,
        included_block_timestamp_ms: MARCH_2017 * 1000,
      })),
    ),
    '--map block_number=included_at_block_height --map block_timestamp=included_block_timestamp_ms',
    [2, 2n * ETHER],
  ],
  'no block numbers': [
    csv(each((id) => without(transaction(id, { value: ETHER }), 'block_number', 'hash'))),
    '--no-block-numbers',
    [3, 3n * ETHER],
  ],
  'a time under another name': [
    csv(
      each((id) => ({
        ...without(transaction(id, { value: ETHER }), 'block_timestamp'),
        mined_at: MARCH_2017,
      })),
    ),
    '--map block_timestamp=mined_at',
    [3, 3n * ETHER],
  ],
  'two chains': [
    payments({ chain_id: 137 }, { chain_id: 1 }, { chain_id: '0x1' }),
    '--where chain_id=1 --where chain_id=0x1',
    [2, 2n * ETHER],
  ],
  'a name that a shell would take apart': [
    payments({ "it's $(state)": 'in block' }, { "it's $(state)": 'Not mined' }),
    "--where it's $(state)!=Not mined",
    [1, ETHER],
  ],
  'pending and failed in one column': [
    payments({ stage: 'confirmed' }, { stage: 'pending' }, { stage: 'failed' }),
    '--where stage!=pending --map failed=stage',
    [2, ETHER],
  ],
  'a second word on failure': [
    payments({ status: 1, verdict: 'success' }, { status: '', verdict: 'reverted' }),
    '--map failed=verdict',
    [2, ETHER],
  ],
  "a collapsing table's sign": [
    payments({ sign: 1 }, { sign: 1 }, { sign: -1, hash: hashOf(1), block_number: 1001 }),
    '--map removed=sign',
    [1, ETHER],
  ],
  "a change feed's operation": [
    payments({ _gs_op: 'i' }, { _gs_op: 'i' }, { _gs_op: 'd', hash: hashOf(1), block_number: 1001 }),
    '--map removed=_gs_op',
    [1, ETHER],
  ],
  'tokens with only an amount': [
    csv(
      each((id) => ({
        ...without(transfer(id), 'value'),
        token_id: 7,
        token_type: id > 1 ? 'ERC721' : 'ERC20',
        amount: id > 1 ? 1 : 200,
      })),
    ),
    '--map value=amount',
    [3, 202n],
  ],
  "an NFT's price under value": [
    text({
      result: each((id) =>
        transfer(id, {
          value: ETHER,
          token_id: id,
          contract_type: id > 1 ? 'ERC721' : 'ERC1155',
          amount: id > 1 ? 1 : 40,
        }),
      ),
    }),
    '--map value=amount',
    [3, 42n],
  ],
  "Allium's double beside its text": [
    csv([
      {
        ...without(transfer(1), 'value'),
        raw_amount: '1234567890123456800',
        raw_amount_str: '1234567890123456789',
      },
    ]),
    '--map value=raw_amount_str',
    [1, 1234567890123456789n],
  ],
  "The Graph's whole tokens": [
    text({
      data: each((id) => ({
        block_num: id,
        timestamp: MARCH_2017,
        transaction_id: hashOf(id),
        log_index: id,
        contract: token,
        from,
        to,
        amount: `${id}000000`,
        value: id,
      })),
    }),
    '--map token_address=contract --map transaction_hash=transaction_id --map block_number=block_num --map value=amount',
    [3, 6_000_000n],
  ],
  "Blockscout's token transfers, with a batch": [
    text({
      items: each((id) => ({
        type: 'token_transfer',
        transaction_hash: hashOf(1),
        log_index: Math.min(id, 2),
        ...place(1),
        from,
        to,
        token: { address_hash: token, type: id > 1 ? 'ERC-1155' : 'ERC-721' },
        total: { token_id: id, ...(id > 1 && { value: 20 }) },
      })).reverse(),
    }),
    '--map token_address=token.address_hash --map value=total.value --map token_id=total.token_id --map standard=token.type',
    [3, 41n],
  ],
  "Blockscout's table of blocks, with an orphan": [
    csv(
      each((id) => ({
        consensus: id > 1 ? 't' : 'f',
        hash: hashOf(id),
        parent_hash: hashOf(0),
        miner_hash: to,
        number: Math.max(id, 2),
        size: 1,
        timestamp: MARCH_2017,
      })),
    ),
    '--map miner=miner_hash',
    [2, 0n],
  ],
  'a list of tokens for several chains': [
    text({
      name: 'List',
      keywords: ['default'],
      version: { major: 1 },
      tokens: each((id) => ({ chainId: id > 1 ? 1 : 56, address: addressOf(id), symbol: 'A', decimals: 6 })),
    }),
    '--where chainId=1',
    [2, 0n],
  ],
  "Forta's scam contracts": [
    csv(each((id) => ({ contract_address: addressOf(id), contract_tag: 'Exploiter' }))),
    '--map address=contract_address',
    [3, 0n],
    ['--dataset', 'scams'],
  ],
};

for (const [name, [source, advised, total, given = []]] of Object.entries(CASES)) {
  t.test(name, async (t) => {
    const result = await readAsAdvised(source, ...given);
    t.equal(result.args.slice(given.length).join(' '), advised);
    t.strictSame(totalOf(result), total);
    t.equal(result.rejects.length, Number(/pending row|never mined/.test(name)));
  });
}

t.test('advice names only what is missing', async (t) => {
  const { whySkipped } = await readWith(csv([without(transfer(1), 'log_index')]), []);
  t.match(
    whySkipped,
    /they lack log_index\. If another column has what is missing, add --map log_index=COLUMN\./,
  );
  t.notMatch(whySkipped, /Etherscan|token_address/);
  await t.rejects(readWith(payments({}), ['--map', 'value=value.hex']), /has no column value\.hex/);
  const [nested] = CASES["Blockscout's parties, after a creation"]!;
  const mistyped = await readWith(nested, ['--map', 'from_address=from.hash', '--map', 'to_address=to.hsah']);
  t.match(
    mistyped.rejects,
    { length: 2, 0: { reason: /to_address must be .* but it is an object or a list/ } },
    'they are no creations',
  );
});

t.test('--where', async (t) => {
  const source = payments(
    { side: 'In', n: '0x1' },
    { side: 'out', n: 2 },
    { side: '', n: 1 },
    { side: 'self', n: 'true' },
  );
  const kept = async (...conditions: string[]): Promise<number[]> =>
    (
      await readWith(
        source,
        conditions.flatMap((condition) => ['--where', condition]),
      )
    ).lines;
  t.strictSame(await kept('side=in'), [2]);
  t.strictSame(await kept('Side=in', 'Side=out'), [2, 3], 'any of several values');
  t.strictSame(await kept('side='), [4]);
  t.strictSame(await kept('side!=in', 'n=1'), [4, 5], 'all of several columns, in any spelling');
  t.match(await readWith(source, ['--where', 'side=none of these']), {
    skipped: { 'rows that --where leaves out': 4 },
    warnings: ['No row of sample matches --where.'],
  });
  await t.rejects(kept('sied=in'), /has no column sied, which --where names/);
  t.match((await readWith(`${source}damaged\n`, ['--where', 'side=in'])).rejects, [{ line: 6 }]);
  const lines = each((id) =>
    JSON.stringify({ hash: hashOf(id), ...place(id), from, to, value: '1', meta: { tier: id % 2 } }),
  );
  t.strictSame((await readWith(lines.join('\n'), ['--where', 'meta.tier=1'])).lines, [1, 3]);
});
