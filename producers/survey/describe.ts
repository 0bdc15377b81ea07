// Says how a source is read.
import { chainName } from '../../schemas/values/chains.js';
import { columnKey, type Skipped } from '../../decode/layouts/columns.js';
import { markColumn } from '../../decode/layouts/row-checks.js';
import { definitionOf } from '../../schemas/datasets/index.js';
import { NEAREST_LAYOUTS } from '../../decode/layouts/layouts.js';
import { plural } from '../../support/text.js';
import { adviceForLacked, hintFor } from '../advice.js';
import type { Survey } from '../chunk.js';

/** "transactions", or "transactions (etherscan layout)". */
export function describeKind({ sample: { layout } }: Survey): string {
  return layout.name === layout.dataset ? layout.name : `${layout.dataset} (${layout.name} layout)`;
}

/** The columns that feed a field, and for an amount its unit. */
export function describeBinding(
  { sample }: Survey,
  field: string,
): [columns: string, unit: string] | undefined {
  const { columns, keys, mapping, layout } = sample;
  const binding = mapping.found.get(field);
  if (!binding) return undefined;
  const isAmount = definitionOf(layout.dataset).amounts?.includes(field);
  const isInRows = binding.indexes.some(
    (index) =>
      keys[index] === '=unit' || sample.rows.some(({ values }) => /(?:wei|eth|ether)$/i.test(values[index]!)),
  );
  const unit = isAmount ? (isInRows ? 'the unit of each row' : (binding.unit ?? 'wei')) : '';
  return [binding.indexes.map((index) => columns[index]).join(' and '), unit];
}

/** What decides the totals, in one line. */
export function describeReading(survey: Survey): string {
  const { sample, settled, ignored, timeless } = survey;
  const { amounts = [], statusField, time } = definitionOf(sample.layout.dataset);
  const mark = sample.columns[markColumn(sample.layout.dataset, sample.keys)];
  const from = (
    what: string,
    field: string | undefined,
    otherwise?: string | false,
  ): string | false | undefined => {
    const [columns, unit] = (field && describeBinding(survey, field)) || [];
    return columns ? `${what} from ${columns}${unit ? ` in ${unit}` : ''}` : otherwise;
  };
  const parts = [
    from('value', amounts[0]),
    ...(sample.layout.dataset === 'prices' ? [from('dollars', 'usd'), from('the day', 'day')] : []),
    from('failures', statusField, statusField && 'failures not marked'),
    from('time', time, timeless && 'no time of their own'),
    settled.unnumbered && 'no block numbers of their own',
    mark && `removals from ${mark}`,
    settled.chain && chainName(settled.chain),
    ignored.length > 0 && `${plural(ignored.length, 'column')} ignored`,
  ].filter(Boolean);
  return `${describeKind(survey)}${parts.length > 0 ? `: ${parts.join(', ')}` : ''}`;
}

/** The fields that the nearest layout needs, and that none of these columns has. */
function lackedBy(columns: string[]): string[] {
  const keys = columns.map(columnKey);
  const lacks = NEAREST_LAYOUTS.map((layout) =>
    layout.signature
      .filter((names) => !names.some((name) => keys.includes(name)))
      .map(
        ([name]) =>
          Object.keys(layout.aliases).find((field) => layout.aliases[field]!.includes(name!)) ?? name!,
      ),
  );
  return lacks.reduce((fewest, each) => (each.length < fewest.length ? each : fewest));
}

function describeLack(columns: string[]): string {
  const read = Object.values(NEAREST_LAYOUTS[0]!.aliases).flat();
  const unread = columns.filter((name) => !read.includes(columnKey(name)));
  const idAt = columns.find((name) => /tokenid$/.test(columnKey(name)));
  const hasId = idAt !== undefined;
  // An NFT's id does for a value.
  const lacked = lackedBy(columns).filter((field) => field !== 'value' || !hasId || hintFor(field, unread));
  if (lacked.length === 0) return '';
  const start = `To be loaded as token transfers they lack ${lacked.join(', ')}.`;
  if (
    lacked.includes('log_index') &&
    columns.some((name) => /^(?:Txhash|TokenValue|UnixTimestamp)$/.test(name))
  )
    return `${start} Etherscan's downloads cannot be made exact: they scale amounts, and have no log index`;
  const unit = lacked.includes('value') ? " The value must be in the token's smallest unit." : '';
  // --map has no name for what a log holds.
  const advice = adviceForLacked(
    lacked.filter((field) => !/^(?:topics|data)$/.test(field)),
    unread,
    idAt?.includes('.') ? ['token_id'] : [],
  );
  return `${start}${unit} ${advice.slice(0, -1)}`;
}

export function describeSkipped({ skipped, sign, columns, why }: Skipped): string {
  return [
    sign ? `${skipped}, which its column ${sign.column} shows` : skipped,
    sign && `If they are ${sign.dataset}, add --dataset ${sign.dataset}`,
    columns && describeLack(columns),
    why,
  ]
    .filter(Boolean)
    .join('. ');
}
