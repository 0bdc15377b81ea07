import { definitionOf } from '../../schemas/datasets/index.js';
import type { Effect } from './effect.js';
import { columnsOf } from './fragments.js';
import type { Lease } from './lease.js';
import { retractedCopies } from './retraction.js';
import { script, type ShardSession } from './session.js';

/** The copies go first, so that a row never says more than its history. Of two rows with one version, the later stays. */
const STORE = `
  INSERT INTO history_{{dataset}} ({{columns}}, version, action, source, line, edition, file)
  SELECT * FROM arrived WHERE {{intent_is_open}};
  INSERT INTO raw_{{dataset}} ({{columns}}, version, changed, removed)
  SELECT {{columns}}, version, changed, removed FROM merged
  WHERE ({{columns}}, version, changed, removed) NOT IN (SELECT * FROM stored) AND {{intent_is_open}}`;

/**
 * Stores the staged rows of a dataset whose later copies win, or else follows the retraction that the session has.
 * With no `lease`, it only says what that would do.
 */
export async function writeLatest(session: ShardSession, lease?: Lease): Promise<Partial<Effect>> {
  const { stagingScript, identity } = definitionOf(session.dataset);
  // A removed row keeps its fields, by which a staging script may know it again.
  const values = columnsOf(session.dataset)
    .filter(({ name }) => !identity.includes(name))
    .map(
      ({ name }) =>
        `if(removed, argMax(c.${name}, c.version), argMaxIf(c.${name}, c.version, counts AND c.${name} != '')) AS ${name}`,
    );
  await session.run(script('plan_latest'), {
    rows: stagingScript ? script(stagingScript) : 'SELECT * FROM staged',
    keys: session.sql(
      session.rows > 0 ? 'SELECT {{key}} FROM arrived' : retractedCopies(session.dataset, '{{key}}'),
    ),
    latest_values: values.join(', '),
  });
  const effect = await session.count(script('count_latest'));
  if (lease) await session.write(lease, STORE);
  return effect;
}
