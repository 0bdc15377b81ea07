// What a load or a consumer is asked to do. The names are those of the command line's flags.
import type { Condition } from '../producers/chunk.js';
import type { Pace } from '../producers/publish/pace.js';
import type { Overrides } from '../decode/layouts/columns.js';
import type { Dataset } from '../schemas/datasets/index.js';
import type { Conventions } from '../schemas/values/conventions.js';
import type { S3Options } from '../support/s3.js';

export interface SendFlags extends Pace {
  messageFormat: 'rows' | 'json';
}

export interface SourceFlags extends SendFlags, Conventions, S3Options {
  dataset?: Dataset;
  encoding?: string;
  map?: Overrides['map'];
  unit?: Overrides['units'];
  where?: Condition[];
  blockNumbers?: boolean;
  blockTimes?: string;
  timestamp?: number;
  force?: boolean;
  replace?: boolean;
  sync?: boolean;
  watch?: boolean;
  /** Seconds. */
  watchEvery?: number;
  dryRun?: boolean;
  strict?: boolean;
}

export function actionOf({ sync, replace }: SourceFlags): 'sync' | 'replace' | undefined {
  return sync ? 'sync' : replace ? 'replace' : undefined;
}

export interface RemoveFlags extends SourceFlags {
  fromBlock?: number;
  toBlock?: number;
}

export interface FollowFlags {
  rpc?: string;
  fromBlock?: number;
  toBlock?: number;
  confirmations?: number;
  concurrency: number;
  receipts: boolean;
  contractLookup: boolean;
  tokens: boolean;
  traces?: boolean;
  pollInterval: number;
}

export interface MonitorFlags {
  metricsPort?: number;
  metricsHost: string;
}
