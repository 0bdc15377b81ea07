// The same transactions in other forms, each against its like as plain CSV. All loads go through Kafka.
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { duckdb } from '../test/support/duckdb.js';
import { realData } from '../test/support/needs.js';
import type { Stack } from '../test/support/stack.js';
import type { Answers } from './answers.js';
import { rewrite } from './files.js';
import { checked, floorLoad, weirLoad } from './loads.js';
import { ratioByRun, rounded } from './measure.js';
import { chainOf } from './workbench.js';

const INPUT_COLUMN = 10;

/** With the types of BigQuery's table: hex as text, and wei as a decimal. */
async function writeParquet(from: string, into: string): Promise<void> {
  const text = ['hash', 'block_hash', 'from_address', 'to_address', 'value', 'input'].map(
    (name) => `${name}: 'VARCHAR'`,
  );
  await duckdb(
    `COPY (SELECT * REPLACE (value::DECIMAL(38, 0) AS value) FROM read_csv('${from}', sample_size = -1, types = {${text.join()}})) TO '${into}' (FORMAT parquet)`,
  );
}

/** The inputs of the recorded mainnet blocks, or none without WEIR_REAL_DATA. */
function realInputs(): string[] {
  const folder = realData('rpc-blocks');
  return (existsSync(folder) ? readdirSync(folder) : []).flatMap((name) => {
    const block = JSON.parse(readFileSync(join(folder, name), 'utf8')) as {
      transactions: { input: string }[];
    };
    return block.transactions.map(({ input }) => input);
  });
}

/** Generated rows that carry real inputs in turn, against the floor on the same file. */
async function realSized(stack: Stack, transactions: number, inputs: string[]): Promise<object> {
  const folder = join(stack.folder, 'real-sized');
  const file = join(folder, 'transactions.csv');
  mkdirSync(folder);
  await rewrite(join(await chainOf(transactions), 'transactions.csv'), file, (fields, line) =>
    line === 0 ? fields : fields.with(INPUT_COLUMN, inputs[line % inputs.length]!),
  );
  const kafka = await weirLoad(stack, [file]);
  const direct = await weirLoad(stack, [file], { WEIR_NO_KAFKA: '1' });
  const floor = checked('ClickHouse alone, real-sized', await floorLoad(stack, folder), kafka.answers);
  const bytesARow = rounded(statSync(file).size / transactions);
  rmSync(folder, { recursive: true });
  return {
    transactions,
    bytesARow,
    seconds: { kafka: rounded(kafka.seconds), direct: rounded(direct.seconds), floor: rounded(floor) },
    kafkaToFloor: rounded(kafka.seconds / floor),
    directToFloor: rounded(checked('weir --no-kafka, real-sized', direct, kafka.answers) / floor),
    peakMb: Math.max(kafka.peakMb, direct.peakMb),
  };
}

export async function formats(stack: Stack, transactions: number, runs: number): Promise<object> {
  const csv = join(await chainOf(transactions), 'transactions.csv');
  const files = {
    csv,
    parquet: join(stack.folder, 'rows.parquet'),
    noHash: join(stack.folder, 'no-hash.csv'),
  };
  await writeParquet(csv, files.parquet);
  await rewrite(csv, files.noHash, (fields) => fields.slice(1));

  const seen: Record<string, { seconds: number; peakMb: number; cpuBy: object }[]> = {};
  for (let run = 0; run < runs; run++) {
    let ours: Answers | undefined;
    for (const [name, file] of Object.entries(files)) {
      const load = await weirLoad(stack, [file]);
      const seconds = rounded(checked(name, load, (ours ??= load.answers)));
      (seen[name] ??= []).push({ seconds, peakMb: load.peakMb, cpuBy: load.cpuBy });
    }
  }
  rmSync(files.parquet);
  rmSync(files.noHash);

  const inputs = realInputs();
  if (inputs.length === 0)
    console.error('Real-sized rows were not run: WEIR_REAL_DATA names no folder with rpc-blocks.');
  const seconds = (name: string): number[] => seen[name]!.map((each) => each.seconds);
  return {
    runs: seen,
    parquetToCsv: ratioByRun(seconds('parquet'), seconds('csv')),
    noHashToCsv: ratioByRun(seconds('noHash'), seconds('csv')),
    realSized: inputs.length > 0 ? await realSized(stack, transactions / 2, inputs) : null,
  };
}
