// Synthetic rows in other tools' layouts.
import t from 'tap';
import type { ReadOptions } from '#weir/producers/chunk.js';
import { read } from '../support/read.js';
import {
  addressOf,
  csv,
  ETHER,
  hashOf,
  json,
  MARCH_2017,
  transaction,
  type Fields,
} from '../support/samples.js';

const [from, to] = [addressOf('sender'), addressOf('recipient')];

/** A file with a row for each of these changes. */
const file = (...changes: Fields[]): string => csv(changes.map((each, id) => transaction(id, each)));
const column = (name: string, ...values: (string | number | bigint)[]): string =>
  file(...values.map((value) => ({ [name]: value })));

/** The values of one field, and nothing rejected. */
async function field(name: string, input: string, options?: ReadOptions): Promise<(string | undefined)[]> {
  const { rows, rejects } = await read(input, options);
  if (rejects[0]) throw new Error(rejects[0].reason);
  return rows.map((row) => row[name]);
}

/** A file with this header, whose rows have these values and 1 elsewhere. */
function table(header: string, ...rows: Fields[]): string {
  return csv(rows.map((row) => Object.fromEntries(header.split(',').map((name) => [name, row[name] ?? 1]))));
}

t.test('a column of another kind of record is evidence against', async (t) => {
  const kinds = {
    'token transfers': [
      'Token',
      'Asset',
      'TokenContractAddress',
      'contract_ticker_symbol',
      'erc721TokenId',
      'Symbol',
    ],
    'native transfers': ['transfer_index'],
    traces: [
      'CallType',
      'depth',
      'typeTraceAddress',
      'trace_index',
      'Parent Transaction Hash',
      'internal_index',
    ],
    logs: ['evt_index', 'log_offset', 'topic0'],
  };
  for (const [kind, names] of Object.entries(kinds)) {
    for (const name of names) {
      t.match(await read(column(name, 1, 2)), { rows: { length: 0 }, skipped: { [kind]: 2 } }, name);
      t.match(await read(json(transaction(1, { [name]: 1 }))), {
        rows: { length: 0 },
        skipped: { [kind]: 1 },
      });
    }
  }
  for (const name of [
    'logs',
    'logs_bloom',
    'log_count',
    'log_events',
    'hasToken',
    'token_transfers',
    'traces',
    'call_count',
  ])
    t.equal((await read(column(name, 1, 2))).rows.length, 2, `${name} is not`);
  t.match(await read(column('Token', 'a'), { dataset: 'transactions' }), {
    rows: [{}],
    warnings: [/column Token/],
  });
  t.match(await read(column('Token', 'a'), { map: [['ignore', 'Token']] }), {
    rows: [{}],
    warnings: { length: 0 },
  });
});

t.test('and so are some values', async (t) => {
  const repeated = file({}, { hash: hashOf(0) });
  await t.rejects(read(repeated), /lines 2 and 3 have the hash 0x.*different[^]*--dataset transactions/);
  t.equal((await read(repeated, { dataset: 'transactions' })).rows.length, 2);
  t.equal(
    (await read(csv([transaction(1), transaction(1, { gas: '', value: '0xde0b6b3a7640001' })]))).rows.length,
    2,
    'a plain copy is not',
  );
  await t.rejects(read(column('type', 'call', 'DELEGATECALL')), /column type.*line 3 has "DELEGATECALL"/);
  await t.rejects(read(column('contract_address', addressOf('token'))), /both a recipient and a contract/);
});

t.test('failures are read where a column is plain, and otherwise refused', async (t) => {
  const plain = {
    Status: ['ok', 'error'],
    tx_succeeded: ['TRUE', 'false'],
    successful: [1, 0],
    failed: [0, 1],
    is_error: ['false', 'Reverted'],
    ErrCode: [0, 'Out of gas'],
  };
  for (const [name, values] of Object.entries(plain))
    t.strictSame(await field('receipt_status', column(name, ...values)), ['1', '0'], name);
  t.strictSame(await field('receipt_status', column('error', '', 'stack underflow')), [undefined, '0']);

  const vague = column('execution_result', 'y', 'n');
  await t.rejects(
    read(vague),
    /column execution_result[^]*--map receipt_status=execution_result.*--map ignore=/,
  );
  t.strictSame(await field('receipt_status', vague, { map: [['receipt_status', 'execution_result']] }), [
    '1',
    '0',
  ]);
  t.strictSame(await field('receipt_status', vague, { map: [['failed', 'Execution Result']] }), ['0', '1']);
  t.strictSame(
    await field('receipt_status', column('failed', 1, 0), { map: [['receipt_status', 'failed']] }),
    ['0', '1'],
    'a map never turns a column round',
  );
});

t.test('a column that starts the same in every row is held to that', async (t) => {
  const states = Array.from({ length: 2500 }, (_, id) => (id === 2400 ? 'undone' : 'done'));
  t.match(await read(column('state', ...states)), {
    rows: { length: 2499 },
    warnings: [/column state.*"done"/],
    rejects: [{ line: 2402, reason: /"state" is "undone" here/ }],
  });
  const chains = states.map((state) => (state === 'done' ? '0x1' : 'polygon'));
  t.match((await read(column('chain', ...chains))).rejects, [
    { line: 2402, reason: /chain 137 \(Polygon\)/ },
  ]);
  await t.rejects(read(column('chain_id', 1, 137)), /chain 1 \(Ethereum\) and of chain 137[^]*--data-dir/);
  t.equal((await read(column('chainId', '', 0, 1))).rows.length, 3, 'a transaction may name no chain');
  await t.rejects(read(column('currency', 'USDT', 'USDT')), /column currency.*"USDT"/);
});

t.test('units', async (t) => {
  const wei = (input: string, options?: ReadOptions): ReturnType<typeof field> =>
    field('value', input, options);
  const named = (name: string, ...values: string[]): string =>
    column('value', ...values).replace('value', name);
  const ether = { units: { value: 'ether' } } as const;
  t.strictSame(await wei(column('value', 5, 7)), ['5', '7']);
  t.strictSame(await wei(column('value', '1000000000000000000.0', '5.0')), [String(ETHER), '5']);
  for (const values of [['5.0', '20.0'], ['5', '7', '0.25'], ['1e-5'], ['1500000000.5', '2000000000', '3']])
    await t.rejects(
      read(column('value', ...values)),
      /does not look like wei[^]*--unit ether/,
      values.join(),
    );
  t.strictSame(
    await wei(column('value', '5.0', '0.25', '1.234', '0x2'), ether),
    ['5000', '250', '1234', '2000'].map((milli) => `${milli}000000000000000`),
  );
  await t.rejects(read(column('value', ETHER), ether), /more Ether than there is/);

  await t.rejects(read(named('Amount', '5')), /Amount is "5", and nothing gives its unit[^]*--unit/);
  t.strictSame(await wei(named('Amount', '5'), { units: { value: 'gwei' } }), ['5000000000']);
  t.strictSame(await wei(named('Amount', '2 Gwei', '1 wei', '0')), ['2000000000', '1', '0']);
  t.strictSame(await wei(named('Value (ETH)', '1')), [String(ETHER)]);
  t.strictSame(await wei(named('value_wei', '1'), ether), ['1'], 'a name goes before --unit');
  t.strictSame(await wei(file({ value: 1, value_wei: ETHER })), [String(ETHER)]);
  t.strictSame(await wei(file({ value: 1, unit: 'ETH' }, { value: 1, unit: 'wei' })), [String(ETHER), '1']);

  await t.rejects(read(column('gas_price', 20, 20.5)), /--unit gas_price=gwei/);
  t.strictSame(await field('gas_price', column('gas_price', 20.5), { units: { gas_price: 'gwei' } }), [
    '20500000000',
  ]);
});

t.test('--map reads a layout that weir does not know', async (t) => {
  const row = { id: hashOf(1), 区块: 7, src: from, dst: to, paid: '0.5', at: MARCH_2017 };
  const fields = ['hash', 'block_number', 'from_address', 'to_address', 'value', 'block_timestamp'];
  const map = Object.keys(row).map((name, index): [string, string] => [fields[index]!, name]);
  await t.rejects(read(csv([row])), /--map FIELD=COLUMN/);
  for (const input of [csv([row]), json(row)]) {
    t.strictSame((await read(input, { map, units: { value: 'ether' } })).rows, [
      {
        hash: row.id,
        block_number: '7',
        from_address: from,
        to_address: to,
        value: '500000000000000000',
        block_timestamp: String(MARCH_2017),
      },
    ]);
  }
  await t.rejects(read(file({}), { map: [['value', 'vaule']] }), /no column vaule/);
});

t.test("Etherscan's pages", async (t) => {
  const header = 'Txhash,Status,Blockno,DateTime (UTC),From,To,Amount,Value (USD)';
  const page = (...rows: [string, string][]): string =>
    table(
      header,
      ...rows.map(([Status, Amount], id) => ({ Txhash: hashOf(id), Status, From: from, To: to, Amount })),
    );
  const { rows } = await read(
    page(
      ['Success', '1,000 ETH'],
      ['Error in Internal Txn : out of gas', '1 wei'],
      ['Error in Main Txn : x', '0.5 ETH'],
    ),
  );
  t.match(rows, [
    { hash: hashOf(0), value: String(1000n * ETHER), receipt_status: '1' },
    { value: /^1$/, receipt_status: '1' },
    { value: '500000000000000000', receipt_status: '0' },
  ]);
  await t.rejects(read(page(['Success', '75'])), /--unit/);
  await t.rejects(read(page(['', '1 BNB'], ['', '2 BNB'], ['', '3 BNB'])), /Every row.*"1 BNB"/);
  await t.rejects(read(page(['', '1']).replace('Amount', 'Value_IN(BNB)')), /another chain.*BNB, not Ether/);
});

t.test('Blockchair', async (t) => {
  const header =
    'block_id,index,hash,time,failed,type,sender,recipient,call_count,value,internal_value,input_hex';
  const row = (id: number, type: string, failed = 0): Fields => ({
    hash: hashOf(id),
    type,
    failed,
    sender: from,
    recipient: to,
    input_hex: 'ab',
  });
  const result = await read(
    table(header, row(1, 'call', 1), row(2, 'create'), {
      ...row(3, 'synthetic_coinbase'),
      hash: '\\N',
      sender: '\\N',
    }),
  );
  t.match(result, { lines: { length: 2 }, skipped: { 'block rewards': 1 }, rejects: { length: 0 } });
  t.match(result.rows, [
    { to_address: to, receipt_status: '0', input: '0xab' },
    { to_address: undefined, receipt_contract_address: to },
  ]);
  const block = { id: 9, hash: hashOf(9), miner: from, extra_data_hex: 'ab', nonce: 255 };
  const blocks = 'id,hash,time,size,miner,extra_data_hex,nonce';
  t.match((await read(table(blocks, block))).rows, [{ number: '9', nonce: '0x00000000000000ff' }]);
  t.strictSame((await read(table(`parent_block_id,${blocks}`, block))).skipped, { uncles: 1 });
});

t.test('XBlock, xatu and Dune', async (t) => {
  const header = 'blockNumber,timestamp,transactionHash,from,to,toCreate,value,isError';
  const row = (id: number, isError: string): Fields => ({
    transactionHash: hashOf(id),
    from,
    to,
    toCreate: 'None',
    isError,
  });
  t.strictSame(await field('receipt_status', table(header, row(1, 'None'), row(2, 'Stack underflow'))), [
    '1',
    '0',
  ]);
  t.strictSame(
    await field('miner', table('blockNumber,timestamp,size,erc20TxCnt,minerAddress', { minerAddress: to })),
    [to],
  );
  t.strictSame((await read(table('blockNumber,timestamp,miner,reward', { miner: to }))).skipped, {
    'block rewards': 1,
  });
  const xatu = table('updated_date_time,block_date_time,block_number,author', {
    block_date_time: 7,
    author: to,
  });
  t.strictSame(await field('timestamp', xatu), ['7']);
  t.strictSame(await field('to_address', column('to_address', '<nil>')), [undefined]);
});

t.test('exports for which weir has no layout give no wrong total', async (t) => {
  const parties = { from_address: from, to_address: to, from, to };
  const rows = (header: string, ...more: Fields[]): string =>
    table(
      header,
      ...more.map((each, id) => ({
        ...parties,
        hash: hashOf(id),
        tx_hash: hashOf(id),
        transaction_hash: hashOf(id),
        ...each,
      })),
    );
  const moved = async (input: string, options?: ReadOptions): Promise<string[]> =>
    (await read(input, options)).rows.map(({ value, receipt_status }) => `${value} ${receipt_status}`);

  const covalent =
    'block_signed_at,block_height,tx_hash,tx_offset,successful,from_address,to_address,value,value_quote,gas_offered,gas_spent,gas_price,fees_paid,log_events';
  t.strictSame(
    await moved(rows(covalent, { successful: 'true' }, { successful: 'false' })),
    ['1 1', '1 0'],
    'Covalent',
  );

  const flipside =
    'block_number,block_timestamp,tx_hash,from_address,to_address,value,value_precise_raw,value_precise,tx_fee,tx_succeeded,gas_price';
  const inGwei = rows(flipside, { value: 2, value_precise_raw: 2n * ETHER, gas_price: 20.5 });
  await t.rejects(read(inGwei), /--unit gas_price=gwei/, 'Flipside');
  t.strictSame(await moved(inGwei, { units: { gas_price: 'gwei' } }), [`${2n * ETHER} 1`]);
  const older = 'block_number,block_timestamp,tx_hash,from_address,to_address,eth_value,gas_price,status';
  t.match(await read(rows(older, { gas_price: 20, status: 'FAIL' })), {
    rows: [{ value: String(ETHER), receipt_status: '0' }],
    warnings: [/gas_price read as wei/],
  });

  const alchemy = 'blockNum,uniqueId,hash,from,to,value,erc721TokenId,asset,category,rawContract';
  t.strictSame((await read(rows(alchemy, {}))).skipped, { 'token transfers': 1 }, 'Alchemy');

  const moralis =
    'token_name,token_decimals,from_address,to_address,address,block_number,block_timestamp,transaction_hash,log_index,value';
  t.strictSame(await moved(rows(moralis, {})), [], 'Moralis');

  const trueBlocks =
    'blockNumber,timestamp,date,hash,from,to,value,ether,gasPrice,etherGasPrice,gasCost,hasToken,isError';
  t.strictSame(
    await moved(rows(trueBlocks, { value: ETHER, isError: 'true' })),
    [`${ETHER} 0`],
    'TrueBlocks',
  );
});

t.test('scam lists', async (t) => {
  const dataset = 'scams';
  const upper = `0x${from.slice(2).toUpperCase()}`;
  const lists = [
    `# mine\n${from}\n${to}\n`,
    JSON.stringify([upper, to], null, 1),
    `- ${from}\n- "${to}"\n`,
    JSON.stringify({ list: [from, to] }),
  ];
  const ids = await field('id', lists[0]!, { dataset });
  t.equal(new Set(ids).size, 2);
  for (const list of lists) t.strictSame(await field('id', list, { dataset }), ids, list);
  await t.rejects(read(lists[0]!), /--dataset/);
  t.match((await read(JSON.stringify({ [from]: 'One', [to]: 'Two' }), { dataset })).rows, [
    { address: from, name: 'One' },
    { address: to, name: 'Two' },
  ]);
  await t.rejects(read(`7, ${from}, Offline, Phishing\n`, { dataset }), /^(?![^]*--dataset)[^]*header line/);

  const scam = { name: 'a', category: 'Phishing' };
  const marked = [
    { ...scam, addresses: { ETH: [from], BSC: [to] } },
    { ...scam, address: to, chain: 'polygon' },
    { ...scam, address: to, coin: 'BNB' },
    { ...scam, address: from, coin: 'BTC', network: 'Ethereum Mainnet' },
  ];
  t.match(await read(JSON.stringify(marked)), {
    rows: { length: 2, 0: { address: from }, 1: { address: from } },
    skipped: { 'scam addresses of other chains': 3 },
  });
});

t.test('a list that goes on over further rows is one record', async (t) => {
  const records = Array.from(
    { length: 12_000 },
    (_, id) => `${addressOf(id)},0x60,0x11111111,FALSE\n,,0x22222222,\n,,0x33333333,\n`,
  );
  const { rows, lines, rejects } = await read(
    `address,bytecode,function_sighashes,is_erc20\n${records.join('')}`,
  );
  t.strictSame([...new Set(rows.map((row) => row.function_sighashes))], ['0x11111111,0x22222222,0x33333333']);
  t.strictSame([lines.length, lines.at(-1), rejects], [12_000, 35_999, []]);
});
