import type { Inspected, Inspection } from '../../producers/inspect.js';
import { describeBinding, describeKind } from '../../producers/survey/describe.js';
import type { SourceFlags } from '../../runtime/options.js';
import { chainName } from '../../schemas/values/chains.js';
import { definitionOf } from '../../schemas/datasets/index.js';
import { log } from '../../support/log.js';
import { alignColumns } from '../../support/table.js';
import { printable, truncate } from '../../support/text.js';
import type { CommandSpec } from '../command.js';
import { READ_OPTIONS } from '../flags.js';
import { print } from '../output.js';

/** Enough for all the digits of a real amount. */
const CELL = 28;

function shortened(value: string): string {
  return value.startsWith('0x') && value.length > 18
    ? `${value.slice(0, 10)}…${value.slice(-6)}`
    : truncate(value, CELL);
}

function describeLayout(source: string, { survey, rows, rejects }: Inspected): string {
  const { dataset } = survey.sample.layout;
  const { fields, time, block } = definitionOf(dataset);
  const lines = fields.flatMap(({ name }) => {
    const binding = describeBinding(survey, name) ?? (name === time && survey.timeless && ['(none)', '']);
    if (name === block && survey.settled.unnumbered) return [];
    return binding ? [[name, ...binding, ...rows.map((row) => shortened(row[name]!))]] : [];
  });
  const heading = ['field', 'column', 'unit', ...rows.map((_, index) => `row ${index + 1}`)];
  const absent = fields.map(({ name }) => name).filter((name) => !lines.some(([field]) => field === name));
  const { chain } = survey.settled;
  return [
    `${source}: ${describeKind(survey)}${chain ? `, ${chainName(chain)}` : ''}\n\n`,
    alignColumns(
      [heading, ...lines],
      heading.map(() => false),
    ),
    `\nIgnored columns: ${survey.ignored.join(', ') || 'none'}\n`,
    survey.ignoredAround.length > 0
      ? `Ignored around the records: ${truncate(survey.ignoredAround.join(', '), 300)}\n`
      : '',
    `Fields that it lacks: ${absent.join(', ') || 'none'}\n`,
    ...rejects.map((reject) => `Would be rejected, ${reject}\n`),
  ].join('');
}

function describe({ source, layouts, skipped, whySkipped }: Inspection): string {
  const kinds = Object.keys(skipped).join(', ');
  if (layouts.length === 0)
    return `${source}: ${kinds ? `skipped as ${whySkipped ?? kinds}` : 'no records'}\n`;
  return `${layouts.map((layout) => describeLayout(source, layout)).join('\n')}${kinds && `Skipped: ${kinds}\n`}`;
}

export const inspect: CommandSpec<SourceFlags> = {
  usage: 'inspect <sources...>',
  description: 'say how each source would be read, from its first rows; stores nothing and starts no service',
  options: READ_OPTIONS,
  examples: ['weir inspect ./exports', 'weir inspect export.csv --map value=amt --unit ether'],
  async run(runtime, flags, names) {
    const [{ inspect }, { readOptionsOf, resolveSources }] = await Promise.all([
      import('../../producers/inspect.js'),
      import('../../runtime/sources.js'),
    ]);
    const sources = await resolveSources(runtime, names, flags);
    const options = await readOptionsOf(flags, sources);
    let [code, gap] = [0, ''];
    for (const source of sources) {
      for await (const inspection of inspect(source, options, () => (code = 1))) {
        await print(gap + printable(describe(inspection)));
        for (const warning of inspection.warnings) log.warn(warning);
        gap = '\n';
      }
    }
    return code;
  },
};
