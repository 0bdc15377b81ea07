import { parsePeriod } from '../../analysis/period.js';
import { formatUnits } from '../../analysis/reports/readable.js';
import { FATE_HEADINGS, FATES, type Fate } from '../../analysis/taint/fates.js';
import {
  DEFAULT_HOPS,
  scamSubject,
  subjectOf,
  taint as follow,
  type TaintResult,
} from '../../analysis/taint/taint.js';
import type { Store } from '../../clickhouse/store.js';
import { openForReading } from '../../runtime/queries.js';
import { csvLine } from '../../support/csv.js';
import { UsageError } from '../../support/errors.js';
import { log } from '../../support/log.js';
import { alignColumns } from '../../support/table.js';
import { formatCount, plural } from '../../support/text.js';
import { integer, matching, option } from '../arguments.js';
import type { CommandSpec } from '../command.js';
import { print } from '../output.js';

interface Flags {
  scam?: string;
  hops: number;
  stop?: string[];
  from?: string;
  to?: string;
  format: 'table' | 'json' | 'csv';
}

type End = Record<'fate' | 'wei' | 'name', string> & { address: string | null };

const METHOD = 'first in, first out';
const SHOWN_ENDS = 10;

function addressOf(text: string): string {
  if (/^0x[0-9a-f]{40}$/i.test(text)) return text.toLowerCase();
  throw new UsageError(
    `${JSON.stringify(text)} is not an address.`,
    'Give 0x and 40 hex digits, or a scam’s id with --scam.',
  );
}

const totalOf = ({ ends }: TaintResult, fate: Fate): bigint =>
  ends.reduce((sum, end) => sum + (end.fate === fate ? end.wei : 0n), 0n);

function endsOf({ head }: Store, source: string, limit = Number.MAX_SAFE_INTEGER): Promise<End[]> {
  return head.rows<End>(
    `SELECT e.address AS address, fate, wei, name
     FROM (SELECT * FROM taint_ends WHERE source = {source:String} LIMIT {limit:UInt64}) AS e
     LEFT JOIN labels AS l ON e.address = l.address
     ORDER BY wei DESC, address, fate`,
    { params: { source, limit } },
  );
}

function asTable(result: TaintResult, ends: End[], hops: number): string {
  if (result.taken === 0n)
    return 'Nothing was taken: no loaded payment reached these addresses in this period.\n';
  const ether = (wei: bigint | string): string => formatUnits(BigInt(wei), 18, 4);
  const totals = [
    ['Taken', ether(result.taken)],
    ...FATES.map((fate) => [FATE_HEADINGS[fate], ether(totalOf(result, fate))]),
  ];
  const largest = ends.map(({ address, name, fate, wei }) => [
    address ?? 'a new contract',
    name,
    fate,
    ether(wei),
  ]);
  const others = result.ends.length - ends.length;
  return [
    `Followed ${METHOD}, for up to ${plural(hops, 'hop')}. Another method would give other amounts.\n`,
    alignColumns([['', 'eth'], ...totals], [false, true]),
    alignColumns([['address', 'name', 'fate', 'eth'], ...largest], [false, false, false, true]) +
      (others > 0 ? `The view taint_ends has ${formatCount(others)} more.\n` : ''),
  ].join('\n');
}

export const taint: CommandSpec<Flags> = {
  usage: 'taint [addresses...]',
  description: 'follow the Ether that some addresses or a scam took, and store where it went',
  options: [
    option(
      '--scam <id>',
      'follow all the addresses of this scam',
      matching(/^(?:0|[1-9]\d{0,18})$/, 'It must be a scam’s id.'),
    ),
    option('--hops <n>', 'how many payments far', integer(1, 100), DEFAULT_HOPS),
    option('--stop <address>', 'follow nothing past this address (repeatable)').argParser(
      (text, earlier: string[] | undefined) => [...(earlier ?? []), text],
    ),
    option('--from <date>', 'count as taken only what came from this year, month or day on'),
    option('--to <date>', 'and only up to the end of this one'),
    option('--format <format>', 'json and csv have every end, in wei', ['table', 'json', 'csv'], 'table'),
  ],
  examples: ['weir taint --scam 12', `weir taint 0x${'ab'.repeat(20)} --hops 8 --from 2018-03 --format json`],
  async run(runtime, { scam, hops, stop = [], from, to, format }, names) {
    if ((scam === undefined) === (names.length === 0))
      throw new UsageError(
        'Give either addresses or --scam.',
        '`weir report top_scams` shows the ids of the scams.',
      );
    const [addresses, stops, period] = [names.map(addressOf), stop.map(addressOf), parsePeriod(from, to)];
    const { store } = await openForReading(runtime);
    const subject = scam === undefined ? subjectOf(addresses) : await scamSubject(store, scam);
    const result = await follow(store, subject, {
      ...{ hops, stops, period, signal: runtime.signal },
      onRound: (count, flows) =>
        log.info(
          `Reading the history of ${formatCount(count)} ${count === 1 ? 'address' : 'addresses'}, after ${plural(flows, 'flow')}.`,
        ),
    });
    const ends = await endsOf(store, subject.source, format === 'table' ? SHOWN_ENDS : undefined);
    const { source } = subject;
    if (format === 'table') await print(asTable(result, ends, hops));
    else if (format === 'csv') {
      const columns = ['address', 'fate', 'wei', 'name'] as const;
      await print([csvLine([...columns]), ...ends.map((end) => csvLine(columns.map((name) => end[name])))]);
    } else {
      const totals = Object.fromEntries(FATES.map((fate) => [`${fate}_wei`, String(totalOf(result, fate))]));
      const { taken, cautions } = result;
      await print(
        `${JSON.stringify({ source, method: METHOD, hops, taken_wei: String(taken), ...totals, cautions, ends }, null, 2)}\n`,
      );
    }
    for (const caution of result.cautions) log.warn(caution);
  },
};
