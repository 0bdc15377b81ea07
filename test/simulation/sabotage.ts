import { editedPackage } from '../support/package.js';

/** For each rule, the edit that takes it out. */
export const SABOTAGE = {
  absent: [
    'clickhouse/write/sql/unknown_rows.sql',
    'FROM raw_{{dataset}} WHERE',
    'FROM raw_{{dataset}} WHERE false AND',
  ],
  lock: [
    'dist/clickhouse/exclusive.js',
    '`weir:${server.database}:${resource}`',
    "resource === 'migrate' ? resource : crypto.randomUUID()",
  ],
  repair: ['dist/clickhouse/write/repair.js', 'inserts.flatMap((intent) => intent.months)', '[]'],
  finish: ['dist/clickhouse/write/repair.js', 'await finishChange(lease);', ';'],
  relist: ['dist/clickhouse/rankings/lists.js', 'await ranking.relist(lease, server, options);', ';'],
  cancel: [
    'dist/clickhouse/write/merge/apply.js',
    "await session.write(lease, index.cancellation('dropped'));",
    ';',
  ],
} as const;

export type Rule = keyof typeof SABOTAGE;

/** A copy of the built package in `folder` without one rule, to show that the simulation notices. */
export function withoutRule(rule: Rule, folder: string): string {
  return editedPackage(folder, [SABOTAGE[rule]]);
}
