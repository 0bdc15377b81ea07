// Says how a source is read.
import { chainName } from '../../schemas/values/chains.js';
import type { Skipped } from '../../decode/layouts/columns.js';
import { definitionOf } from '../../schemas/datasets/index.js';
import { NEEDS } from '../../decode/layouts/layouts.js';
import { plural } from '../../support/text.js';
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
    from('failures', statusField, statusField && 'failures not marked'),
    from('time', time, timeless && 'no time of their own'),
    settled.chain && chainName(settled.chain),
    ignored.length > 0 && `${plural(ignored.length, 'column')} ignored`,
  ].filter(Boolean);
  return `${describeKind(survey)}${parts.length > 0 ? `: ${parts.join(', ')}` : ''}`;
}

export function describeSkipped({ skipped, sign }: Skipped): string {
  return [
    sign ? `${skipped}, which its column ${sign.column} shows` : skipped,
    sign && `If they are ${sign.dataset}, add --dataset ${sign.dataset}`,
    NEEDS[skipped],
  ]
    .filter(Boolean)
    .join('. ');
}
