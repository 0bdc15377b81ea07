// Whether the panels slow down when the lists of scams and labels are long.
import { join } from 'node:path';
import { addressOf } from '../test/support/samples.js';
import type { Space } from '../test/support/stack.js';
import { writeLines } from './files.js';
import { WORK } from './workbench.js';

const LENGTH = 200_000;

const LISTS: Record<string, [header: string, line: (at: number, address: string) => string]> = {
  scams: ['id,name,category,address', (at, address) => `${1e6 + at},site-${at}.invalid,Phishing,${address}`],
  labels: ['address,name,kind', (at, address) => `${address},Synthetic account ${at},exchange`],
};

/** Runs `measure` with 200,000 more scams and as many labels, whose addresses were never paid. */
export async function withLongLists<T>(space: Space, measure: () => Promise<T>): Promise<T> {
  const paths: string[] = [];
  for (const [dataset, [header, line]] of Object.entries(LISTS)) {
    const lines = Array.from({ length: LENGTH }, (_, at) => line(at, addressOf(`${dataset} ${at}`)));
    paths.push(join(WORK, `long-${dataset}.csv`));
    await writeLines(paths.at(-1)!, [header, ...lines]);
  }
  await space.weir('ingest', '--strict', ...paths);
  const result = await measure();
  await space.weir('remove', ...paths);
  return result;
}
