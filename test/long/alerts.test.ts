// The shipped rules in a real Prometheus, with each of their minutes made two seconds.
import { execFileSync, spawn } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { KafkaSink } from '#weir/kafka/sink.js';
import { freePort } from '#weir/local/ports.js';
import { pause, waitUntil } from '#weir/support/time.js';
import { ROOT } from '../support/command.js';
import { needsKafka, needsProgram } from '../support/needs.js';
import { Proxy } from '../support/proxy.js';
import { json, transaction, type Fields } from '../support/samples.js';
import { Stack, urlOf } from '../support/stack.js';

const RULES = join(ROOT, 'prometheus/rules.yml');
const SECONDS_A_MINUTE = 2;

t.test(
  'alerts',
  { ...(await needsKafka()), ...needsProgram('promtool'), ...needsProgram('prometheus') },
  async (t) => {
    const stack = await Stack.shared({ kafka: true });
    const proxy = await Proxy.to(stack.topology.shards[0].url);
    const space = stack.space();
    const env = { CLICKHOUSE_URL: urlOf(stack.topology.shards[0], proxy.url), KAFKA_BROKERS: stack.broker };
    const consumer = space.start(['consume', '--metrics-port', '0'], env);
    const target = await consumer.printed(/Metrics are at http:\/\/(\S+)\/metrics/);
    await consumer.printed(/Partitions assigned to this consumer: \S*transactions 0,1,2/);

    const rules = readFileSync(RULES, 'utf8');
    t.match(execFileSync('promtool', ['check', 'rules', RULES], { encoding: 'utf8' }), 'SUCCESS');
    const quick = rules.replace(/\b(\d+)m\b/g, (_, minutes) => `${minutes * SECONDS_A_MINUTE}s`);
    const config = {
      global: { scrape_interval: '2s', evaluation_interval: '1s' },
      rule_files: [stack.write('rules.yml', quick)],
      scrape_configs: [{ job_name: 'weir', static_configs: [{ targets: [target] }] }],
    };
    const address = `127.0.0.1:${await freePort()}`;
    const prometheus = spawn(
      'prometheus',
      [
        `--config.file=${stack.write('prometheus.yml', JSON.stringify(config))}`,
        `--storage.tsdb.path=${join(stack.folder, 'series')}`,
        `--web.listen-address=${address}`,
      ],
      { stdio: 'ignore' },
    );
    const cluster = space.cluster();
    const sink = new KafkaSink(cluster, 'alerts');
    let id = 0;
    const send = (changes?: Fields): Promise<void> =>
      sink.send({ dataset: 'transactions', value: Buffer.from(json(transaction(++id, changes))) });
    let rowsATick = 1;
    const stream = setInterval(() => Array.from({ length: rowsATick }, () => void send()), 200);
    t.teardown(async () => {
      clearInterval(stream);
      prometheus.kill('SIGKILL');
      proxy.close();
      await sink.flush();
      await Promise.all([sink.close(), cluster.close(), stack.close()]);
    });

    const seen = new Set<string>();
    const ask = async (query: string): Promise<{ metric: Record<string, string> }[]> => {
      const response = await fetch(`http://${address}/api/v1/query?query=${encodeURIComponent(query)}`);
      return ((await response.json()) as { data: { result: [] } }).data.result;
    };
    const firing = async (): Promise<string[]> =>
      (await ask('ALERTS{alertstate="firing"}')).map(({ metric }) => metric.alertname!);
    const fires = (name: string): Promise<boolean> => (
      seen.add(name),
      waitUntil(async () => (await firing()).includes(name), 120_000)
    );
    await waitUntil(
      () =>
        ask('weir_ready == 1').then(
          ({ length }) => length > 0,
          () => false,
        ),
      60_000,
    );

    // Longer than any rule waits.
    await pause(32 * SECONDS_A_MINUTE * 1000);
    t.strictSame(await ask('count_over_time(ALERTS{alertstate="firing"}[1h])'), [], 'none on a healthy load');
    const metrics = await (await fetch(`http://${target}/metrics`)).text();
    t.equal(execFileSync('promtool', ['check', 'metrics'], { input: metrics, encoding: 'utf8' }), '');
    t.match(metrics, /^weir_last_stored_timestamp_seconds \d{10}/m);

    await send({ value: 'much' });
    t.ok(await fires('WeirRejecting'), 'at the very first reject');
    t.match(consumer.stderr, /1 transactions rejected\. .*value/);

    proxy.down = true;
    proxy.cutAll();
    rowsATick = 50;
    t.ok(await fires('WeirStuck'));
    t.ok(await fires('WeirBehind'));
    proxy.down = false;
    rowsATick = 0;
    t.ok(await fires('WeirSourceSilent'));
    t.strictSame(await firing(), ['WeirSourceSilent'], 'the others have ended');
    await consumer.stop('SIGKILL');
    t.ok(await fires('WeirDown'));

    const shipped = [...rules.matchAll(/alert: (\w+)/g)].map(([, name]) => name!);
    t.strictSame([...seen].sort(), shipped.toSorted(), 'that is every rule');
    const manual = readFileSync(join(ROOT, 'docs/deployment.md'), 'utf8');
    t.strictSame(
      shipped.filter((name) => !manual.includes(`| \`${name}\` |`)),
      [],
      'and each is in the manual',
    );
  },
);
