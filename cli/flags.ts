import { InvalidArgumentError, Option } from 'commander';
import { unitNamed, type Unit } from '../schemas/values/amounts.js';
import { ROLES } from '../decode/layouts/columns.js';
import type { Condition } from '../producers/chunk.js';
import { DATASETS, definitionOf } from '../schemas/datasets/index.js';
import { integer, matching, option, positive, time } from './arguments.js';

// Flags that several commands share.

function encoding(label: string): string {
  try {
    return new TextDecoder(label).encoding;
  } catch {
    return matching(/^$/, 'It must be an encoding such as utf-8, windows-1251 or shift_jis.')(label);
  }
}

const FIELDS = [
  ...new Set(DATASETS.flatMap((name) => definitionOf(name).fields.map((field) => field.name))),
  ...ROLES,
];
const AMOUNTS = [...new Set(DATASETS.flatMap((name) => definitionOf(name).amounts ?? []))];

function addToMap(text: string, earlier: [string, string][] = []): [string, string][] {
  const [, field = '', column = ''] = /^(\w+)=(.+)$/s.exec(text) ?? [];
  if (!FIELDS.includes(field))
    throw new InvalidArgumentError(`It must be FIELD=COLUMN, where FIELD is one of ${FIELDS.join(', ')}.`);
  if (earlier.some((pair) => pair[1] === column || (pair[0] === field && field !== 'ignore')))
    throw new InvalidArgumentError('A field can have one column, and a column one field.');
  return [...earlier, [field, column]];
}

function addCondition(text: string, earlier: Condition[] = []): Condition[] {
  const [, column, not, value = ''] = /^(.+?)(!?)=(.*)$/s.exec(text) ?? [];
  if (!column) throw new InvalidArgumentError('It must be COLUMN=VALUE or COLUMN!=VALUE.');
  return [...earlier, { column, value, isNot: not === '!' }];
}

function addToUnits(text: string, earlier: Record<string, Unit> = {}): Record<string, Unit> {
  const [word, field = AMOUNTS[0]!] = text.split('=').reverse();
  const unit = unitNamed(word!);
  if (unit && AMOUNTS.includes(field)) return { ...earlier, [field]: unit };
  throw new InvalidArgumentError(
    `It must be wei, gwei or ether, or FIELD=UNIT for one of ${AMOUNTS.join(', ')}.`,
  );
}

export const RATE = option('--rate <rows>', 'at most this many rows a second', positive);

export const S3_OPTIONS: Option[] = [
  option('--no-sign-request', 'use S3 with no credentials, as for a public bucket'),
  option('--request-payer [who]', 'agree to pay for a requester-pays bucket', ['requester']),
];

export const CONVENTION_OPTIONS: Option[] = [
  option('--date-order <order>', 'how to read a date such as 8/1/2021', ['mdy', 'dmy']),
  option('--decimal-mark <mark>', 'how to read a number such as 21,000', ['.', ',']),
];

export const SEND_OPTIONS: Option[] = [
  RATE,
  option('--speed <factor>', 'play at this multiple of chain time', positive),
  option(
    '--message-format <format>',
    'many rows a message, or one JSON record as ethereum-etl writes it',
    ['rows', 'json'],
    'rows',
  ),
];

export const READ_OPTIONS: Option[] = [
  option('--dataset <name>', 'what the sources hold, if their content does not tell', DATASETS),
  new Option(
    '--map <field=column>',
    'read a field from this column, or from a.b in JSON; also failed=, removed=, unit=, chain= and ignore= (repeatable)',
  ).argParser(addToMap),
  new Option(
    '--where <column=value>',
    'load only the rows that match; or column!=value (repeatable)',
  ).argParser(addCondition),
  new Option(
    '--unit <unit>',
    'wei, gwei or ether: the unit of a value that states none; or gas_price=gwei (repeatable)',
  ).argParser(addToUnits),
  ...CONVENTION_OPTIONS,
  option('--encoding <label>', 'the code page of text with no byte-order mark', encoding),
  option(
    '--block-times <source>',
    'blocks from which rows with no timestamp take theirs (default: those given or stored)',
  ),
  option('--timestamp <time>', 'the time of rows that have none', time),
  option(
    '--no-block-numbers',
    'load transactions that have a time and no block number, in a database of their own',
  ),
  ...S3_OPTIONS,
];

export const SOURCE_OPTIONS: Option[] = [
  ...READ_OPTIONS,
  option('--force', 'send files that were loaded before and have not changed'),
  option('--replace', 'these copies win over all that was sent of the same records before'),
  option('--sync', 'as --replace, and take out the rows that only an earlier version of the same file had'),
  option('--watch', 'keep looking at the sources, and load what is new or has changed'),
  option('--watch-every <seconds>', 'between two looks (default: 5, or 30 for S3)', positive).implies({
    watch: true,
  }),
  option('--strict', 'exit 1 if any row is rejected'),
  ...SEND_OPTIONS,
];

export const DRY_RUN = option('--dry-run', 'count what would change, and change nothing');

export const FOLLOW_OPTIONS: Option[] = [
  option('--rpc <url>', "an Ethereum node's JSON-RPC address").env('WEIR_RPC_URL'),
  option('--from-block <n>', 'the first block (default: resume, or else the newest)', integer(0)),
  option('--to-block <n>', 'stop following after this block', integer(0)),
  option(
    '--confirmations <n>',
    'stay this many blocks behind the newest (default: finalized blocks)',
    integer(0),
  ),
  option('--concurrency <n>', 'requests to the node at once', integer(1, 256), 8),
  option('--traces', 'also read internal transfers and rewards, for which providers charge more'),
  option('--no-receipts', 'go without gas used, failures, new contracts and tokens'),
  option('--no-tokens', 'go without token transfers, and do not ask tokens for their symbols'),
  option('--no-contract-lookup', 'do not ask the node which receiving addresses are contracts'),
  option('--poll-interval <seconds>', 'between looks for a new block', positive, 2),
];

const metricsPort = (): Option =>
  option('--metrics-port <port>', 'serve /healthz, /readyz and /metrics here', integer(0, 65_535));
const METRICS_HOST = option('--metrics-host <address>', 'on this address', undefined, '127.0.0.1').env(
  'WEIR_METRICS_HOST',
);

export const MONITOR_OPTIONS: Option[] = [metricsPort().env('WEIR_METRICS_PORT'), METRICS_HOST];
/** A producer often shares its variables with a consumer, whose port it must not take. */
export const PRODUCER_MONITOR_OPTIONS: Option[] = [metricsPort(), METRICS_HOST];

export const PERIOD_OPTIONS: Option[] = [
  option('--from <date>', 'the first year, month or day, such as 2017-03'),
  option('--to <date>', 'the last, which is included'),
];
