import t from 'tap';
import { isOutage } from '#weir/clickhouse/errors.js';
import { inBackground } from '#weir/support/background.js';
import { log } from '#weir/support/log.js';
import { pause } from '#weir/support/time.js';

t.test('background work says once that it lacks memory, and nothing of an outage', async (t) => {
  const warnings = t.capture(log, 'warn');
  const failures = [
    'socket hang up',
    'would use 3.91 GiB (MEMORY_LIMIT_EXCEEDED)',
    'socket hang up',
    'would use 4.2 GiB (MEMORY_LIMIT_EXCEEDED)',
  ];
  const stop = new AbortController();
  const work = (): Promise<void> =>
    failures.length > 0 ? Promise.reject(new Error(failures.shift())) : Promise.resolve(stop.abort());
  await inBackground('Summing', 0, stop.signal, work, isOutage);
  t.strictSame(warnings.args(), [
    ['Summing failed, and will be tried again: would use 3.91 GiB (MEMORY_LIMIT_EXCEEDED)'],
  ]);
});

t.test('background work that fails rests for longer than it worked', async (t) => {
  t.capture(log, 'warn');
  const [stop, starts]: [AbortController, number[]] = [new AbortController(), []];
  const work = async (): Promise<void> => {
    if (starts.push(performance.now()) > 1) return stop.abort();
    await pause(20);
    throw new Error('no room');
  };
  await inBackground('Summing', 0, stop.signal, work, isOutage);
  t.ok(starts[1]! - starts[0]! > 150);
});
