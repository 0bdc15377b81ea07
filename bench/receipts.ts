// Receipts in a file of their own, as ethereum-etl exports them, against the same rows with the receipts inline.
import { existsSync, linkSync, mkdirSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { SyntheticChain } from '#weir/producers/synthetic/chain.js';
import { ETL_TRANSACTIONS } from '#weir/schemas/datasets/transactions.js';
import type { Stack } from '../test/support/stack.js';
import { writeLines } from './files.js';
import { ratioByRun, rounded, usageOf } from './measure.js';
import { chainOf, discard, WORK } from './workbench.js';

const RECEIPT = 'cumulative_gas_used,gas_used,contract_address,root,status,effective_gas_price';
/** `weir generate --receipts` adds its columns after these. */
const OWN_COLUMNS = 15;

type Line = (fields: string[], receipt: string) => string;

function* linesOf(transactions: number, header: string, line: Line): Generator<string> {
  const chain = new SyntheticChain({ transactions, seed: 1, receipts: true });
  let cumulative = 0;
  yield header;
  for (const month of chain.plan.months) {
    for (const row of chain.rows('transactions', month)) {
      const fields = row.split(',');
      const [index, price, used, status] = [fields[4], fields[9], ...fields.slice(OWN_COLUMNS)];
      cumulative = (index === '0' ? 0 : cumulative) + Number(used);
      yield line(fields, `${cumulative},${used},,,${status},${price}`);
    }
  }
}

/** Has `inline.csv`, and the folder `apart` with the two files. It is kept between runs. */
async function filesOf(transactions: number): Promise<string> {
  const folder = join(WORK, `receipts-${transactions}`);
  if (existsSync(folder)) return folder;
  const draft = `${folder}.part`;
  rmSync(draft, { recursive: true, force: true });
  mkdirSync(join(draft, 'apart'), { recursive: true });
  linkSync(join(await chainOf(transactions), 'transactions.csv'), join(draft, 'apart/transactions.csv'));
  await writeLines(
    join(draft, 'apart/receipts.csv'),
    linesOf(
      transactions,
      `transaction_hash,transaction_index,block_hash,block_number,${RECEIPT}`,
      ([hash, , blockHash, block, index], receipt) => `${hash},${index},${blockHash},${block},${receipt}`,
    ),
  );
  await writeLines(
    join(draft, 'inline.csv'),
    linesOf(
      transactions,
      `${ETL_TRANSACTIONS.slice(0, OWN_COLUMNS).join()},${RECEIPT.replace(/\w+/g, 'receipt_$&')}`,
      (fields, receipt) => `${fields.slice(0, OWN_COLUMNS).join()},${receipt}`,
    ),
  );
  renameSync(draft, folder);
  return folder;
}

export async function receipts(stack: Stack, transactions: number, runs: number): Promise<object> {
  const folder = await filesOf(transactions);
  const forms = {
    inline: ['inline.csv'],
    folder: ['apart'],
    receiptsLast: ['apart/transactions.csv', 'apart/receipts.csv'],
  };
  const seen: Record<string, { seconds: number; peakMb: number }[]> = {};
  const answers = new Set<string>();
  for (let run = 0; run < runs; run++) {
    for (const [form, names] of Object.entries(forms)) {
      const space = stack.space();
      const sources = names.map((name) => join(folder, name));
      const { seconds, peakMb } = await usageOf(space.start(['ingest', '--strict', ...sources]));
      (seen[form] ??= []).push({ seconds: rounded(seconds), peakMb });
      console.error(form, seen[form].at(-1));
      const fees = await space.query(
        'SELECT * FROM monthly_fees JOIN monthly_transactions USING (month) ORDER BY month',
      );
      if (fees.length === 0 || answers.add(JSON.stringify(fees)).size > 1)
        throw new Error(`The form "${form}" gives other totals`);
      await discard(space);
    }
  }
  const secondsOf = (form: string): number[] => seen[form]!.map(({ seconds }) => seconds);
  const toInline = (form: string): object => ratioByRun(secondsOf(form), secondsOf('inline'));
  return { runs: seen, folderToInline: toInline('folder'), receiptsLastToInline: toInline('receiptsLast') };
}
