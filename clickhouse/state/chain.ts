// A database belongs to one chain: that of the first source or node that names one.
import { chainName, ETHEREUM } from '../../schemas/values/chains.js';
import { KEEP_BOTH_CHAINS } from '../../decode/layouts/row-checks.js';
import { WeirError } from '../../support/errors.js';
import { exclusively } from '../exclusive.js';
import { readMeta } from './meta.js';
import type { Server } from '../server.js';
import type { Store } from '../store.js';

/** Ethereum's block N has been within a few months of this, in Unix seconds, since its start. */
const EXPECTED_TIME = '1438269973 + 14 * block_number';

export async function readChain(server: Server): Promise<string | undefined> {
  return (await readMeta(server))['follow:chain'];
}

/** Gives the database this chain unless it has one. Returns the one that it then has. */
export async function claimChain(server: Server, chain: string): Promise<string> {
  const claim = `INSERT INTO log_meta SELECT 'follow:chain', {chain:String}
                 WHERE (SELECT count() FROM log_meta WHERE key = 'follow:chain') = 0`;
  await exclusively(server, 'chain', (queryId) => server.run(claim, { queryId, params: { chain } }));
  return (await readChain(server))!;
}

/**
 * Transactions that name no chain count as Ethereum's. Up to schema 4 a source's chain was not noted, so rows from
 * then do so only if their times fit.
 */
export async function impliedChain(store: Store): Promise<string | undefined> {
  const rows = await store.head.rows(
    `SELECT 1 FROM (SELECT produced, block_number, block_timestamp FROM ${store.everywhere('raw_transactions')} LIMIT 1000)
     WHERE produced > 0 OR abs(toInt64(block_timestamp) - (${EXPECTED_TIME})) < 365 * 86400 LIMIT 1`,
  );
  return rows.length > 0 ? ETHEREUM : undefined;
}

/** `what` is a source or a node. */
export function otherChain(what: string, chain: string, holder: string, held: string, more = ''): WeirError {
  return new WeirError(
    `${what} is of ${chainName(chain)}, and ${holder} holds ${chainName(held)}.`,
    `${KEEP_BOTH_CHAINS}${more}`,
  );
}
