import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Stack } from '../test/support/stack.js';
import { checked, duckdbAnswers, floorLoad, shuffle, sparkAnswers, weirLoad } from './loads.js';
import { median, ratioByRun, rounded, spread } from './measure.js';
import { plotSeconds } from './plot.js';
import { chainOf } from './workbench.js';

export interface PeerOptions {
  transactions: number;
  runs: number;
  python: string;
  results: string;
}

/** Runs weir and its peers in turn on the same files, checks that they agree, and gives medians and ratios. */
export async function againstPeers(
  stack: Stack,
  { transactions, runs, python, results }: PeerOptions,
): Promise<object> {
  const [folder, tenth] = [await chainOf(transactions), await chainOf(transactions / 10)];
  const times: Record<string, number[]> = {};
  const note = (name: string, seconds: number): void => void (times[name] ??= []).push(rounded(seconds));
  const cpuSeconds: object[] = [];
  let peakMb = 0;

  for (let run = 0; run < runs; run++) {
    const kafka = await weirLoad(stack, [folder], {}, { indexes: true });
    const { answers } = kafka;
    note('kafka', checked('weir', kafka, answers));
    note('answers', kafka.seconds + kafka.querySeconds);
    note('indexed', kafka.seconds + kafka.indexSeconds);
    const direct = await weirLoad(stack, [folder], { WEIR_NO_KAFKA: '1' });
    note('direct', checked('weir --no-kafka', direct, answers));
    note('directAnswers', direct.seconds + direct.querySeconds);
    const floor = await floorLoad(stack, folder);
    note('floor', checked('ClickHouse alone', floor, answers));
    cpuSeconds.push({ kafka: kafka.cpuBy, direct: direct.cpuBy, floor: rounded(floor.cpu) });
    note('duckdb', checked('DuckDB', await duckdbAnswers(folder), answers));
    note('tenth', (await weirLoad(stack, [tenth])).seconds);
    peakMb = Math.max(peakMb, kafka.peakMb, direct.peakMb);
    // The slowest two are run once.
    if (run > 0) continue;
    const mixed = join(stack.folder, 'shuffled.csv');
    await shuffle(folder, mixed);
    const shuffled = await weirLoad(stack, [
      ...['blocks.csv', 'contracts.csv', 'scams.json'].map((name) => join(folder, name)),
      mixed,
    ]);
    rmSync(mixed);
    note('shuffled', checked('weir, shuffled', shuffled, answers));
    peakMb = Math.max(peakMb, shuffled.peakMb);
    const spark = await sparkAnswers(folder, python);
    if (spark) note('spark', checked('PySpark', spark, answers));
    else console.error(`PySpark was not run: ${python} cannot import it. Give another with --python.`);
  }

  const seconds = (name: string): number => median(times[name] ?? [NaN]);
  const bars = {
    'weir through Kafka': 'kafka',
    'weir --no-kafka': 'direct',
    'ClickHouse alone (load only)': 'floor',
    DuckDB: 'duckdb',
    PySpark: 'spark',
  };
  const plotted = Object.entries(bars)
    .filter(([, name]) => name in times)
    .map(([label, name]) => [label, seconds(name)] as const);
  writeFileSync(
    join(results, 'peers.svg'),
    plotSeconds(
      `From files to answers: ${transactions.toLocaleString('en-US')} synthetic transactions`,
      Object.fromEntries(plotted),
    ),
  );
  const ratio = (a: string, b: string, scale = 1): object =>
    ratioByRun(
      (times[a] ?? [NaN]).map((each) => each / scale),
      times[b]!,
    );
  return {
    seconds: times,
    cpuSeconds,
    medians: Object.fromEntries(Object.entries(times).map(([name, each]) => [name, spread(each)])),
    kafkaToFloor: ratio('kafka', 'floor'),
    directToFloor: ratio('direct', 'floor'),
    timesFasterThanSpark: ratio('spark', 'answers'),
    directTimesFasterThanSpark: ratio('spark', 'directAnswers'),
    answersToDuckDb: ratio('answers', 'duckdb'),
    shuffledToOrdered: ratio('shuffled', 'kafka'),
    rowCostToTenth: ratio('kafka', 'tenth', 10),
    peakMb,
  };
}
