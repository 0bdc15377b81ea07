import { join } from 'node:path';
import t from 'tap';
import { buildIndexes } from '#weir/clickhouse/lookups/build.js';
import { balanceChanges } from '../support/balances.js';
import { duckdb } from '../support/duckdb.js';
import { parseCsv } from '../support/reference.js';
import {
  addressOf,
  csv,
  ETHER,
  hashOf,
  json,
  MARCH_2017,
  seeded,
  shuffled,
  transaction,
  type Fields,
} from '../support/samples.js';
import { Stack, type Space } from '../support/stack.js';
import {
  callTracerReply,
  cryoTraces,
  etlTraces,
  gethCalls,
  STORED_TRANSFERS,
  traceBlockReply,
  transfersOf,
} from '../support/traces.js';

const [stack, sharded] = await Promise.all([Stack.shared(), Stack.shared({ shards: 2 })]);
t.teardown(() => Promise.all([stack.close(), sharded.close()]));

let files = 0;
const file = (content: string | object[]): string =>
  stack.write(`file-${files++}`, typeof content === 'string' ? content : JSON.stringify(content));
const stored = (space: Space): Promise<unknown> => space.value(STORED_TRANSFERS);
/** Transactions in blocks of their own, from block `first` on. */
const some = (first: number, count = 40): ReturnType<typeof parseCsv> =>
  parseCsv(
    csv(
      Array.from({ length: count }, (_, at) => transaction(first + at, { receipt_status: at % 9 ? 1 : 0 })),
    ),
  );

t.test('a tree is judged whole, however it is cut, shuffled and sent again', async (t) => {
  const space = sharded.space();
  const [own, judged, filtered] = [some(0), some(100), some(200)];
  const all = [...own, ...judged, ...filtered];
  const paid = etlTraces(filtered).filter(
    ({ value, status, trace_address }) => value && status && trace_address,
  );
  const rows = [cryoTraces(own), etlTraces(judged), paid].map((table) => shuffled(table, seeded(33)));
  const [first, second] = [0, 1].map((half) =>
    rows.map((table) => file(csv(table.filter((_, at) => at % 2 === half)))),
  ) as [string[], string[]];
  const due = transfersOf(all);
  t.ok(new Set(due).size < due.length - 5, 'many transfers are equal');

  const { stdout } = await space.weir('ingest', ...first, '--strict');
  t.match(stdout, /waiting: \d+ traces with no time\. Load their blocks/);
  t.match(stdout, /waiting: \d+ traces that may have been undone by a call that has not come/);
  await space.weir('ingest', file(csv(all)));
  const soFar = (await stored(space)) as string[];
  t.ok(soFar.length > 0 && soFar.every((transfer) => due.includes(transfer)), 'nothing is stored on a guess');

  t.notMatch((await space.weir('ingest', ...second, '--strict')).stdout, 'waiting');
  t.strictSame(await stored(space), due);
  t.equal(
    await space.value('SELECT sum(traced) FROM base_trace_hours'),
    '80',
    'a filtered table covers nothing',
  );

  const others = [file(callTracerReply(all)), file(traceBlockReply(all)), file(gethCalls(all))];
  await space.weir('ingest', ...others, '--strict');
  t.strictSame(await stored(space), due, 'other tools, with other trace addresses, add nothing');
  t.match(JSON.parse((await space.weir('status', '--json')).stdout), {
    traces: { transactions: 120, waiting: { time: 0, block: 0, hash: 0, calls: 0 } },
  });

  await space.weir('remove', others[0]!);
  t.strictSame(await stored(space), []);
  for (const half of [first, second]) await space.weir('ingest', ...half, '--sync');
  t.strictSame(await stored(space), due, 'a part that is sent again finds the others');

  const exported = join(stack.folder, 'transfers.parquet');
  await space.weir('sql', 'SELECT * FROM internal_transfers', '--out', exported);
  await buildIndexes(space.store);
  await space.weir('remove', '--from-block', '1100', '--to-block', '1999');
  t.strictSame(await stored(space), transfersOf(own));
  await space.weir('verify');
  await space.weir('ingest', exported, '--strict');
  t.strictSame(await stored(space), due, "the view's export loads back");
});

const [SENDER, RECIPIENT, MINER, HEIR] = ['sender', 'recipient', 'miner', 'heir'].map(addressOf) as [
  string,
  string,
  string,
  string,
];
const CANCUN = 1_710_338_135;

t.test('each kind of flow is in an address’s change of balance', async (t) => {
  const space = sharded.space();
  const call = (id: number, changes: Fields): Fields => ({
    ...etlTraces(some(id, 1))[0]!,
    subtraces: 0,
    error: '',
    status: 1,
    ...changes,
  });
  const burn = {
    trace_type: 'suicide',
    call_type: '',
    trace_address: '0',
    from_address: HEIR,
    to_address: HEIR,
    value: 5,
  };
  const reward = (kind: string, place: number, value: bigint): Fields =>
    call(1, {
      trace_type: 'reward',
      reward_type: kind,
      transaction_hash: '',
      from_address: '',
      to_address: MINER,
      value,
      trace_id: `reward_1001_${place}`,
    });
  const withdrawal = { index: 7, validator_index: 1, address: HEIR, amount: 3 };
  const receipt = {
    transactionHash: hashOf(2),
    blockNumber: 1002,
    cumulativeGasUsed: 1,
    gasUsed: 100,
    effectiveGasPrice: 10,
    status: 1,
  };
  await space.weir(
    'ingest',
    file(
      csv([
        // Before Byzantium, only its trace tells that it failed.
        transaction(0, { value: 9, gas_price: 2, receipt_gas_used: 10 }),
        transaction(1, { value: 0 }),
        transaction(2, { value: 0, block_timestamp: CANCUN }),
      ]),
    ),
    file(json({ ...receipt, blobGasUsed: 131_072, blobGasPrice: 3_000_000_001 })),
    file(
      csv([
        call(0, { value: 9, error: 'Out of gas', status: 0 }),
        reward('block', 0, 2n * ETHER),
        reward('uncle', 1, ETHER),
      ]),
    ),
    file(
      csv([
        reward('uncle', 2, ETHER),
        ...[1, 2].flatMap((id) => [call(id, { value: 0, to_address: HEIR, subtraces: 1 }), call(id, burn)]),
      ]),
    ),
    '--strict',
  );
  const blobFee = 131_072n * 3_000_000_001n;
  t.strictSame(
    await space.query('SELECT kind, sum(value) AS wei FROM ether_flows GROUP BY kind ORDER BY kind'),
    [
      { kind: 'burn', wei: String(blobFee + 5n) },
      { kind: 'fee', wei: '1020' },
      // Since Cancun, an old contract that is its own heir keeps its Ether.
      { kind: 'internal', wei: '5' },
      { kind: 'reward', wei: String(4n * ETHER) },
    ],
  );

  const block = { number: 1002, miner: MINER, timestamp: CANCUN, base_fee_per_gas: 7 };
  const blocks = [
    {
      ...block,
      withdrawals: [withdrawal, { ...withdrawal, index: 8 }].map((each) => JSON.stringify(each)).join(),
    },
    { number: 1000, miner: MINER, timestamp: MARCH_2017 },
  ];
  const parquet = join(stack.folder, 'blocks.parquet');
  await duckdb(`COPY (SELECT 1003 AS number, '${MINER}' AS miner, ${CANCUN} AS timestamp,
    [{index: 9::BIGINT, validator_index: 1::BIGINT, address: '${HEIR}', amount: '4'}] AS withdrawals) TO '${parquet}'`);
  await space.weir('ingest', file(csv(blocks)), parquet, '--strict');
  const due = {
    [SENDER]: String(-1020n - blobFee),
    [MINER]: String(4n * ETHER + 320n),
    [HEIR]: String(10_000_000_000 - 5),
  };
  t.strictSame(await balanceChanges(space), [due, due]);
  await buildIndexes(space.store);
  t.strictSame(await balanceChanges(space), [due, due], 'and once they are indexed');
  t.strictSame(await space.query('SELECT fees_wei, burnt_wei, tips_wei, blob_fees_wei FROM monthly_fees'), [
    { fees_wei: '20', burnt_wei: '0', tips_wei: '20', blob_fees_wei: '0' },
    { fees_wei: '1000', burnt_wei: '700', tips_wei: '300', blob_fees_wei: String(blobFee) },
  ]);
  t.equal(await space.value('SELECT max(fee) FROM base_transactions'), String(blobFee + 1000n));
});

t.test('contracts and scams show what internal calls paid them, whichever came first', async (t) => {
  const space = stack.space();
  const rows = some(0);
  const lists = [
    file(csv([{ address: RECIPIENT, is_erc20: 0 }])),
    file(csv([{ id: 1, name: 'a.invalid', category: 'Phishing', address: addressOf('wallet') }])),
  ];
  await space.weir('ingest', file(csv(rows)), lists[0]!);
  t.equal(await space.value('SELECT internal_received_wei FROM top_contracts'), null);
  t.notMatch((await space.weir('report', 'top_contracts', '--format', 'csv')).stdout, 'internal');
  await space.weir('ingest', file(csv(etlTraces(rows))), '--strict');
  await space.weir('ingest', lists[1]!);
  const paidTo = (address: string): string =>
    String(
      transfersOf(rows)
        .map((text) => text.split(' '))
        .reduce((sum, row) => sum + (row[4] === address ? BigInt(row[5]!) : 0n), 0n),
    );
  t.match(
    (await space.weir('report', 'top_contracts', '--format', 'csv')).stdout,
    new RegExp(`,internal_received_wei\n.*,${paidTo(RECIPIENT)}\n$`),
  );
  t.strictSame(await space.query('SELECT received_wei, internal_received_wei FROM top_scams'), [
    { received_wei: '0', internal_received_wei: paidTo(addressOf('wallet')) },
  ]);
});

t.test("an explorer's equal transfers are numbered, and count once beside a node's", async (t) => {
  const space = stack.space();
  const rows = some(0, 12);
  const due = transfersOf(rows);
  const listed = [...due.map((text) => [...text.split(' '), '']), [...due[0]!.split(' '), 'Out of gas']] as [
    string,
    string,
    string,
    string,
    string,
    string,
    string,
  ][];
  const inEther = (wei: string): string => wei.padStart(19, '0').replace(/\d{18}$/, '.$&');
  const exports = {
    'etherscan-internal': csv(
      listed.map(([Blockno, UnixTimestamp, hash, From, TxTo, wei, ErrCode]) => ({
        ...{
          'Transaction Hash': hash,
          Blockno,
          UnixTimestamp,
          ParentTxFrom: SENDER,
          ParentTxTo: From,
          ParentTxETH_Value: 1,
          From,
          TxTo,
        },
        ...{
          ContractAddress: '',
          'Value_IN(ETH)': inEther(wei),
          'Value_OUT(ETH)': 0,
          Status: ErrCode ? 1 : 0,
          ErrCode,
          Type: 'call',
        },
      })),
    ),
    'etherscan-api-internal': JSON.stringify({
      status: '1',
      result: listed.map(([blockNumber, timeStamp, hash, from, to, value, errCode], at) => ({
        ...{ blockNumber, timeStamp, hash, from, to, value, contractAddress: '', type: 'call' },
        ...{ traceId: `0_${at}`, isError: errCode ? '1' : '0', errCode },
      })),
    }),
    'blockscout-internal': csv(
      [...listed, listed[0]!].map(
        ([BlockNumber, Timestamp, TxHash, FromAddress, ToAddress, Value, ErrCode], at) => ({
          ...{
            TxHash,
            Index: at < listed.length ? at + 1 : 0,
            BlockNumber,
            Timestamp,
            FromAddress,
            ToAddress,
          },
          ...{ ContractAddress: '', Type: 'call', CallType: 'call', Value, ErrCode },
        }),
      ),
    ),
  };
  for (const [layout, text] of Object.entries(exports)) {
    await space.weir('remove', '--from-block', '0', '--to-block', '9999');
    t.match((await space.weir('ingest', file(text), '--strict')).stderr, `as traces (${layout} layout)`);
    t.strictSame(await stored(space), due, layout);
  }
  await space.weir('ingest', file(csv(rows)), file(callTracerReply(rows)), '--strict');
  t.strictSame(await stored(space), due);
});

t.test('what cannot be exact is skipped, with the reason', async (t) => {
  const space = stack.space();
  const rows = etlTraces(some(0, 3));
  const doubles = join(stack.folder, 'aws.parquet');
  await duckdb(
    `COPY (SELECT * REPLACE (value::DOUBLE AS value) FROM read_csv('${file(csv(rows))}', all_varchar = true)) TO '${doubles}'`,
  );
  const native = {
    block_number: 1,
    transfer_index: 0,
    transaction_hash: hashOf(1),
    from_address: SENDER,
    to_address: HEIR,
    value_string: 1,
  };
  const { stdout, stderr } = await space.weir(
    'ingest',
    doubles,
    file(csv(rows.map((row) => ({ ...row, value: '1.5e+21' })))),
    file(csv([native])),
    file([{ type: 'CALL', from: SENDER, to: HEIR, gas: '0x1', value: '0x1' }]),
  );
  t.match(stderr, /aws.parquet as traces with rounded amounts\. They are doubles/);
  t.match(stderr, /line 2 has the value 1.5e\+21, so its amounts have been through a float/);
  t.match(stderr, /native_transfers cannot be made exact/);
  t.match(stderr, /call trees that cannot be placed in a block\. They name no transaction hash/);
  t.match(stdout, /^(?:skipped: .*\n){4}$/);
});
