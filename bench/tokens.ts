// Token transfers against transactions, in rows a second through Kafka.
import { join } from 'node:path';
import { formatCount } from '../support/text.js';
import type { Stack } from '../test/support/stack.js';
import { rewrite } from './files.js';
import { ratioByRun, rounded, usageOf } from './measure.js';
import { chainOf, discard, tokensOf } from './workbench.js';

export async function tokens(stack: Stack, transactions: number, runs: number): Promise<object> {
  // A generated chain has about half as many token transfers as transactions.
  const generated = join(await tokensOf(transactions), 'token_transfers.csv');
  const bigQuery = join(stack.folder, 'bigquery.csv');
  await rewrite(generated, bigQuery, (fields) => fields.slice(0, -2));
  const loads = {
    transactions: [
      join(await chainOf(transactions / 2), 'transactions.csv'),
      'sum(transactions) FROM monthly_transactions',
    ],
    bigQuery: [bigQuery, 'sum(transfers) FROM top_tokens'],
    withStandards: [generated, 'sum(transfers) FROM top_tokens'],
  } as const;
  const seen: Record<string, { rows: number; seconds: number; peakMb: number }[]> = {};
  for (let run = 0; run < runs; run++) {
    for (const [name, [file, count]] of Object.entries(loads)) {
      const space = stack.space();
      const load = space.start(['ingest', '--strict', file]);
      const { seconds, peakMb } = await usageOf(load);
      const rows = Number(await space.value(`SELECT ${count}`));
      if (!load.stdout.includes(`: ${formatCount(rows)} read`))
        throw new Error(`${rows} rows after ${load.stdout}`);
      (seen[name] ??= []).push({ rows, seconds: rounded(seconds), peakMb });
      console.error(name, seen[name].at(-1));
      await discard(space);
    }
  }
  const rates = (name: string): number[] => seen[name]!.map(({ rows, seconds }) => rows / seconds);
  return {
    runs: seen,
    bigQueryToTransactions: ratioByRun(rates('bigQuery'), rates('transactions')),
    withStandardsToTransactions: ratioByRun(rates('withStandards'), rates('transactions')),
  };
}
