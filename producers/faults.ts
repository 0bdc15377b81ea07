// What becomes of a source that cannot be read.
import { codeOf, messageOf, WeirError } from '../support/errors.js';
import { log } from '../support/log.js';
import { UnknownContent, UnreadContainer } from './chunk.js';
import { PipeStopped } from './readers/pipes.js';
import type { Source } from './sources/source.js';
import { NotReady } from './sources/tail.js';

const DATA_FILE = /\.(?:csv|tsv|json|jsonl|ndjson|ya?ml|parquet|gz|zst|bz2|xz|zip|xlsx?)$|part-\d+$/i;

/** The last three are a watch's: a failure that was reported before, and what a file must be for another try. */
export type Fault = 'ignored' | 'failed' | 'failed again' | NotReady['awaits'];

function describe(source: Source, error: unknown): ['ignored' | 'failed', string] {
  // A folder of data often has notes and scripts in it too.
  if (source.found && !DATA_FILE.test(source.name)) {
    if (error instanceof UnreadContainer)
      return ['ignored', error.message.replace('\n', ' It was skipped. ')];
    if (error instanceof UnknownContent || source.name.endsWith('.md'))
      return ['ignored', `${source.name} was skipped: it holds no dataset that weir knows.`];
  }
  return [
    'failed',
    error instanceof WeirError ? error.message : `${source.name} cannot be read: ${messageOf(error)}`,
  ];
}

/** Throws again what is no fault of the source's. */
export function reportFault(source: Source, error: unknown): Fault {
  if (error instanceof PipeStopped) return 'ignored';
  if (error instanceof NotReady) return error.awaits;
  if (!(error instanceof WeirError || codeOf(error))) throw error;
  // What looks like a fault may only be the end that is not yet written.
  if (source.tail?.motion === 'changing') return 'paused';
  const [fault, message] = describe(source, error);
  if (source.tail?.isNews(message) === false) return fault === 'failed' ? 'failed again' : fault;
  log[fault === 'failed' ? 'error' : 'warn'](message);
  return fault;
}
