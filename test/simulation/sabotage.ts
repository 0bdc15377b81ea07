import { cpSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from '../support/command.js';

/** For each of the three rules, the edit that takes it out. */
export const SABOTAGE = {
  absent: [
    'clickhouse/write/transactions_insert.sql',
    'WHERE {{nearby}} AND hash IN',
    'WHERE false AND hash IN',
  ],
  lock: [
    'dist/clickhouse/exclusive.js',
    '`weir:${server.database}:${resource}`',
    "resource === 'migrate' ? resource : crypto.randomUUID()",
  ],
  repair: ['dist/clickhouse/repair.js', 'await aggregate.mend([...months]);', ';'],
} as const;

export type Rule = keyof typeof SABOTAGE;

/** A copy of the built package in `folder` without one rule, to show that the simulation notices. */
export function withoutRule(rule: Rule, folder: string): string {
  for (const name of ['dist', 'clickhouse', 'analysis', 'package.json'])
    cpSync(join(ROOT, name), join(folder, name), { recursive: true });
  symlinkSync(join(ROOT, 'node_modules'), join(folder, 'node_modules'));
  const [file, before, after] = SABOTAGE[rule];
  const text = readFileSync(join(folder, file), 'utf8');
  if (!text.includes(before)) throw new Error(`${file} no longer has the text to take out: ${before}`);
  writeFileSync(
    join(folder, file),
    text.replace(before, () => after),
  );
  return folder;
}
