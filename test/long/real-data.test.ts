import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import t from 'tap';
import { findSources } from '#weir/producers/sources/find.js';
import { duckdb } from '../support/duckdb.js';
import { referenceGraph } from '../support/graph.js';
import { needsKafka, needsRealData, realData } from '../support/needs.js';
import { read } from '../support/read.js';
import { differences, parseCsv, type Views } from '../support/reference.js';
import { Stack } from '../support/stack.js';

interface TokenFigures {
  token_transfers: number;
  by_standard: Record<string, number>;
  tokens: number;
  top_tokens: object[];
  volumes_too_large: string[];
}

const direct = { WEIR_NO_KAFKA: '1' };

t.test('real data', needsRealData(), async (t) => {
  const kafka = await needsKafka();
  const stack = await Stack.shared({ kafka: !kafka.skip });
  t.teardown(() => stack.close());
  const expected = JSON.parse(readFileSync(realData('expected.json'), 'utf8')) as Record<string, Views>;

  for (const [folder, views] of Object.entries(expected)) {
    await t.test(`${folder} gives the known figures, and again when it is sent twice`, async (t) => {
      const space = stack.space();
      await space.weir('ingest', realData(folder), '--strict');
      t.strictSame(await differences(space.query, views), []);
      t.notMatch(
        (await space.weir('ingest', realData(folder), '--strict', '--force')).stdout,
        / [1-9][\d,]* new/,
      );
      t.strictSame(await differences(space.query, views), []);
    });
  }

  await t.test('receipts give the known figures, before their blocks or after', async (t) => {
    type Month = Record<
      'transactions' | 'failed' | 'total_wei' | 'total_wei_without_receipts' | 'gas_used',
      string
    >;
    const known = JSON.parse(readFileSync(realData('expected-tokens.json'), 'utf8')) as {
      receipts: { months: Record<string, Month> };
    };
    const months = Object.entries(known.receipts.months);
    const [blocks, receipts] = [realData('receipts/*/block.json'), realData('receipts/*/receipts.json')];
    for (const order of [
      [blocks, receipts],
      [receipts, blocks],
    ]) {
      const space = stack.space(direct);
      await space.weir('ingest', order[0]!, '--strict');
      t.strictSame(
        (await space.query('SELECT total_wei FROM monthly_transactions')).map((row) => row.total_wei),
        order[0] === blocks ? months.map(([, month]) => month.total_wei_without_receipts) : [],
      );
      await space.weir('ingest', order[1]!, '--strict');
      t.strictSame(
        await space.query(`
          SELECT month, transactions, failed, total_wei, gas_used FROM monthly_transactions AS m
          JOIN (SELECT toStartOfMonth(block_timestamp) AS month, countIf(receipt_status = 0) AS failed,
                    sum(receipt_gas_used) AS gas_used FROM transactions GROUP BY month) AS t USING (month)
          ORDER BY month`),
        months.map(([month, { transactions, failed, total_wei, gas_used }]) => ({
          month,
          transactions: String(transactions),
          failed: String(failed),
          total_wei,
          gas_used: String(gas_used),
        })),
      );
    }
  });

  await t.test('token transfers give the known figures, and again when they are sent twice', async (t) => {
    const known = JSON.parse(readFileSync(realData('expected-tokens.json'), 'utf8')) as Record<
      string,
      TokenFigures
    >;
    for (const [
      path,
      { token_transfers, by_standard, tokens, top_tokens, volumes_too_large },
    ] of Object.entries(known)) {
      const space = stack.space(direct);
      const time = path === 'receipts' ? [] : ['--timestamp', '2021-06-09'];
      for (const again of [[], ['--force']]) {
        await space.weir('ingest', realData(path), '--strict', ...time, ...again);
        const ranked = await space.query(
          'SELECT token_address, toUInt32(transfers) AS transfers, volume FROM top_tokens',
        );
        const standards = await space.query(
          'SELECT standard, sum(transfers) AS n FROM monthly_token_transfers GROUP BY standard',
        );
        t.strictSame(
          {
            token_transfers: Number(await space.value('SELECT count() FROM token_transfers')),
            by_standard: Object.fromEntries(
              standards.map(({ standard, n }) => [String(standard), Number(n)]),
            ),
            tokens: ranked.length,
            top_tokens: ranked.slice(0, top_tokens.length),
            volumes_too_large: ranked.flatMap((row) => (row.volume === null ? row.token_address : [])).sort(),
          },
          {
            token_transfers,
            by_standard,
            tokens,
            top_tokens,
            volumes_too_large: volumes_too_large.toSorted(),
          },
          path,
        );
      }
    }
  });

  await t.test('the other token files load, or say why not', async (t) => {
    const outcomes = await Promise.all(
      (await findSources([realData('tokens/*.csv')])).map(async (source) => {
        const { rows, rejects, skipped } = await read(source, { dateOrder: 'mdy' });
        return [rows.length, rejects.length, skipped['token transfers'] ?? 0];
      }),
    );
    t.strictSame(outcomes, [
      [112, 0, 0],
      [500, 0, 0],
      [500, 0, 0],
      [0, 0, 225],
    ]);
    const { stderr } = await stack.space(direct).weir('ingest', realData('tokens/*.csv'), '--strict');
    t.match(stderr, /bigquery-token_transfers.csv, line 2: .* Add --date-order mdy/);
    t.match(stderr, /Skipping \S+etherscan-address-token.csv .* they scale amounts, and have no log index/);
  });

  await t.test('every other file loads, or gets one message', async (t) => {
    const folders = ['ethereum-etl', 'etherscan', 'cryo', 'scam-lists'].map((name) => realData(name));
    const refused: string[] = [];
    for (const source of await findSources(folders)) {
      const result = await read(source).catch((error: Error) => void refused.push(error.message));
      if (result)
        t.ok(
          result.rejects.length === 0 &&
            (source.size === 0 || result.rows.length + Object.keys(result.skipped).length > 0),
          source.name,
        );
    }
    t.match(refused, [/22001067\.json holds transactions with no timestamp/]);
    t.equal(refused.length, 1);
    const [asJson, asParquet] = await Promise.all(
      (await findSources([realData('cryo/*00001000*')])).map((source) => read(source)),
    );
    t.strictSame(asParquet!.rows, asJson!.rows, "cryo's Parquet reads as its JSON does");
  });

  await t.test("Etherscan's failed rows count, and move nothing", async (t) => {
    const space = stack.space(direct);
    await space.weir('ingest', realData('etherscan'), '--strict');
    const [own] = await duckdb(`
      SELECT sum(("Value_IN(ETH)"::DECIMAL(37, 18) + "Value_OUT(ETH)"::DECIMAL(37, 18))) FILTER (Status IS NULL)::TEXT AS ether
      FROM read_csv('${realData('etherscan')}/*.csv', all_varchar = true)`);
    t.strictSame(
      await space.query('SELECT sum(transactions) AS n, sum(total_wei) AS wei FROM monthly_transactions'),
      [{ n: '5000', wei: String(BigInt(String(own!.ether).replace('.', ''))) }],
    );
    t.equal(await space.value('SELECT countIf(receipt_status = 0) FROM transactions'), '257');
    t.equal(await space.value('SELECT avg_gas_price_wei FROM monthly_gas'), null);
  });

  await t.test('the graph of mainnet-2017 equals the reference, edge for edge', async (t) => {
    const space = stack.space(direct);
    const out = join(stack.folder, 'graph');
    await space.weir('ingest', realData('mainnet-2017'));
    await space.weir('export', 'graph', '--out', out);
    const graph = referenceGraph(
      parseCsv(gunzipSync(readFileSync(realData('mainnet-2017/transactions.csv.gz'))).toString()),
    );
    t.ok(graph.edges.length > 10_000);
    t.equal(JSON.stringify(await duckdb(`FROM '${out}/addresses.parquet'`)), JSON.stringify(graph.addresses));
    t.equal(JSON.stringify(await duckdb(`FROM '${out}/edges.parquet'`)), JSON.stringify(graph.edges));
  });
});
