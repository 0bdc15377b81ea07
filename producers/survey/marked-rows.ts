// Refuses a source in which an unread column says that some rows must not count as they stand.
import type { Sample } from '../../decode/layouts/sample.js';
import { quoted } from '../../decode/reference/validate.js';
import { definitionOf, isRequired } from '../../schemas/datasets/index.js';
import { CHAIN_COLUMNS, chainOf, ETHEREUM, knownChain } from '../../schemas/values/chains.js';
import { statusFromFailure } from '../../schemas/values/failures.js';
import { isWithdrawn, REMOVED_NAME } from '../../schemas/values/marks.js';
import { canonical } from '../../schemas/values/spellings.js';
import { columnKey } from '../../decode/layouts/columns.js';
import { chainColumn } from '../../decode/layouts/row-checks.js';
import { flag } from '../../support/shell.js';
import { hintFor } from '../advice.js';
import type { ReadContext } from '../chunk.js';
import { doubtAbout, isFlag, nestedColumns, unreadColumns, type UnreadColumn } from './columns.js';
import { isFreeText, isMarked, isStandard, namesChain, SIGNS, type Sign } from './signs.js';

/** A column with more different values is no column of states. */
const MOST_STATES = 12;

const KIND_COLUMN = /^(?:tx|transaction|transfer|action|record)?(?:type|kind|category)$/;
const NO_TRANSACTION = /^(?:reward|token|(?:special)?nft|erc-?\d+)$/i;
const NO_TOKEN_TRANSFER = /^(?:native|external|internal|eth|ether|coin)$/i;
const CHANGE_COLUMN = /^(?:gs|cdc|peerdb)?(?:op|operation|changetype)$/;

function signsOf({ layout: { dataset } }: Sample): Sign[] {
  const { isMined, amounts } = definitionOf(dataset);
  if (dataset === 'traces') return SIGNS.filter(({ name }) => name !== 'inner');
  return SIGNS.filter(({ name }) => name === 'removed' || (name === 'inner' ? amounts : isMined));
}

function marks(
  sign: Sign,
  { layout: { dataset } }: Sample,
  { key, values }: UnreadColumn,
  text: string,
): boolean {
  if (sign.name === 'inner' && KIND_COLUMN.test(key) && NO_TRANSACTION.test(text)) return true;
  if (sign.name !== 'removed') return values.length <= MOST_STATES && isMarked(sign, key, text);
  if (key.endsWith('sign') || CHANGE_COLUMN.test(key)) return /^(?:-1|d|delete)$/i.test(text);
  if (REMOVED_NAME.test(key) && /(?:at|on|time|timestamp|date)$/.test(key))
    return isWithdrawn(key, text) ?? false;
  // On a list, a word such as `removed` is about the site or the contract.
  const isOfChain = isRequired(dataset, definitionOf(dataset).block);
  return values.length <= MOST_STATES && (isOfChain || isFlag(text)) && isMarked(sign, key, text);
}

function leaveOut({ name }: UnreadColumn, values: string[]): string {
  return values.map((value) => flag('where', `${name}!=${value}`)).join(' ');
}

function remedyFor({ name: sign }: Sign, { layout }: Sample, column: UnreadColumn, marked: string[]): string {
  const { name, key, values } = column;
  if (
    sign === 'removed' &&
    values.every((text) => (isWithdrawn(key, text) ?? false) === marked.includes(text))
  )
    return `If so, add ${flag('map', `removed=${name}`)}`;
  const { statusField } = definitionOf(layout.dataset);
  if (sign === 'failed' && statusField) {
    const agrees = (statusOf: (text: string) => string): boolean =>
      values.every((text) => (marked.includes(text) ? /^0$/ : /^1?$/).test(statusOf(text)));
    if (agrees((text) => statusFromFailure(text, ''))) return `If so, add ${flag('map', `failed=${name}`)}`;
    // Another number, such as -1 for pending, makes its row a reject.
    if (agrees((text) => canonical('flag', text, {}).replace(/^-?[1-9]\d*$/, '1')))
      return `If so, add ${flag('map', `${statusField}=${name}`)}`;
  }
  return `To leave those out, add ${leaveOut(column, marked)}`;
}

function checkSign(sign: Sign, sample: Sample, column: UnreadColumn, context: ReadContext): void {
  const { mapping, rows, layout } = sample;
  const { statusField } = definitionOf(layout.dataset);
  const marked = column.values.filter((text) => marks(sign, sample, column, text));
  // A failure that the status tells of too is no news.
  const row = rows.find(
    ({ values }) =>
      marked.includes(values[column.index]!) &&
      !(
        sign.name === 'failed' &&
        statusField &&
        canonical('flag', mapping.toRow(values, {})[statusField]!, {}) === '0'
      ),
  );
  if (!row) return;
  const seen = `line ${row.line} has ${quoted(row.values[column.index]!)}`;
  const doubt = doubtAbout(context, column, sign.subject, seen, remedyFor(sign, sample, column, marked));
  // --dataset says what the rows are.
  if (sign.name !== 'inner' || context.dataset !== layout.dataset) throw doubt;
  context.warn(doubt.message.replace('\n', ' '));
}

function checkChainNames({ keys }: Sample, column: UnreadColumn, context: ReadContext): void {
  const { name, key, values, isNested } = column;
  const named = values.filter(Boolean);
  const isChainKey = isNested && [key, columnKey(name)].some((each) => CHAIN_COLUMNS.includes(each));
  const other = named.find(
    (text) => (isChainKey || namesChain(text)) && (chainOf(text) ?? ETHEREUM) !== ETHEREUM,
  );
  const ethereum = named.filter((text) => chainOf(text) === ETHEREUM);
  const areChains = isChainKey || named.filter((text) => knownChain(text)).length * 2 > named.length;
  if (!other || !areChains || chainColumn(keys) >= 0 || isFreeText(key) || /coin|currency/.test(key)) return;
  const remedy =
    ethereum.length > 0
      ? `To keep Ethereum's, add ${ethereum.map((text) => flag('where', `${name}=${text}`)).join(' ')}`
      : `If so, add ${flag('map', `chain=${name}`)}`;
  throw doubtAbout(context, column, 'which chain the records are of', `it holds ${quoted(other)}`, remedy);
}

/** Token transfers beside payments of Ether, or of another standard than their columns imply. */
function checkStandards(
  { layout, mapping, rows, nested }: Sample,
  column: UnreadColumn,
  context: ReadContext,
): void {
  const { key, values } = column;
  if (layout.dataset !== 'token_transfers' || layout.encoding || isFreeText(key)) return;
  const implied = mapping.found.get('standard')?.compute?.(rows[0]!.values, {});
  const others = values.filter((text) =>
    implied && isStandard(text)
      ? canonical('standard', text, {}) !== implied
      : text !== '' &&
        !isStandard(text) &&
        (values.some(isStandard) || (KIND_COLUMN.test(key) && NO_TOKEN_TRANSFER.test(text))),
  );
  // A column of the record's own would have been read as the standard.
  if (others.length === 0 && !mapping.found.has('standard') && values.some(isStandard)) {
    const id = mapping.found.has('token_id') ? undefined : hintFor('token_id', nested);
    const remedy = `If so, add ${flag('map', `standard=${column.name}`)}${id ? ` ${flag('map', `token_id=${id}`)}` : ''}`;
    throw doubtAbout(
      context,
      column,
      'the standard of each token',
      `it holds ${quoted(values.find(isStandard)!)}`,
      remedy,
    );
  }
  if (others.length === 0 || values.length > MOST_STATES) return;
  const remedy = `To leave those out, add ${leaveOut(column, others)}`;
  throw doubtAbout(
    context,
    column,
    'what kind of transfer each is',
    `it holds ${quoted(others[0]!)}`,
    remedy,
  );
}

/** A change feed repeats a record with one flag turned, whatever it calls that flag. */
function warnOfTurnedFlag(
  { layout, mapping, rows }: Sample,
  column: UnreadColumn,
  context: ReadContext,
): void {
  const { identity, isMined } = definitionOf(layout.dataset);
  if (!isMined || column.values.length < 2 || !column.values.every((text) => !text || isFlag(text))) return;
  const seen = new Map<string, Sample['rows'][number]>();
  for (const row of rows) {
    const fields = mapping.toRow(row.values, {});
    const record = [...identity, 'token_id'].map((name) => fields[name]).join();
    const earlier = seen.get(record) ?? row;
    seen.set(record, earlier);
    if (!fields[identity[0]!] || earlier.values[column.index] === row.values[column.index]) continue;
    const seenTwice = `lines ${earlier.line} and ${row.line} are one record, and differ in it`;
    const remedy = `If it is set for those, add ${flag('map', `removed=${column.name}`)}`;
    return context.warn(
      doubtAbout(context, column, SIGNS[0]!.subject, seenTwice, remedy).message.replace('\n', ' '),
    );
  }
}

/** Returns the flags that have such a name and mark no row so far, each with the value that it must keep. */
export function checkMarkedRows(sample: Sample, context: ReadContext): [column: string, value: string][] {
  const signs = signsOf(sample);
  const nested = nestedColumns(sample).map((column) => ({
    ...column,
    key: columnKey(column.name.split('.').at(-1)!),
  }));
  return [...unreadColumns(sample), ...nested].flatMap((column): [string, string][] => {
    for (const sign of signs) checkSign(sign, sample, column, context);
    checkChainNames(sample, column, context);
    checkStandards(sample, column, context);
    warnOfTurnedFlag(sample, column, context);
    const { name, key, values } = column;
    const turned = { 0: '1', 1: '0' }[canonical('flag', values[0] ?? '', {})];
    const hasStatus = sample.mapping.found.has(definitionOf(sample.layout.dataset).statusField ?? '');
    const couldMark = (sign: Sign): boolean =>
      !(sign.name === 'failed' && hasStatus) && isMarked(sign, key, turned!);
    return values.length === 1 && turned && !column.isNested && signs.some(couldMark)
      ? [[name, values[0]!]]
      : [];
  });
}
