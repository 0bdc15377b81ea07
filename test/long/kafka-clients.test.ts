import { execFileSync } from 'node:child_process';
import { cpSync, readFileSync } from 'node:fs';
import { request } from 'node:http';
import { createServer } from 'node:https';
import { basename, dirname, join } from 'node:path';
import t from 'tap';
import { findKafka } from '#weir/local/kafka-jars.js';
import { freePort } from '#weir/local/ports.js';
import { listen } from '#weir/support/http.js';
import { ROOT } from '../support/command.js';
import { needsKafka, needsProgram } from '../support/needs.js';
import { csv, ETHER, hashOf, json, transaction } from '../support/samples.js';
import { Stack, urlOf } from '../support/stack.js';
import { tokenTransfer } from '../support/tokens.js';

t.test('other Kafka clients', { ...(await needsKafka()), ...needsProgram('kcat') }, async (t) => {
  const stack = await Stack.shared({ kafka: true });
  t.teardown(() => stack.close());
  const space = stack.space();
  const topic = `${space.name}.transactions`;
  const kcat = (input: string, ...args: string[]): string =>
    execFileSync('kcat', ['-b', stack.broker!, '-t', topic, ...args], { input, encoding: 'utf8' });
  const streamed = (id: number): string =>
    json({ type: 'transaction', ...transaction(id), item_id: `transaction_${hashOf(id)}` });

  await space.weir('produce', stack.write('one.csv', csv([transaction(1)])), '--message-format', 'json');
  const message = kcat('', '-C', '-e', '-q');
  t.match(
    JSON.parse(message),
    { type: 'transaction', hash: hashOf(1), input: null },
    'kcat reads --message-format json',
  );
  t.match(message, `"value":${ETHER + 1n},`);

  for (const [index, codec] of ['none', 'gzip', 'snappy', 'lz4', 'zstd'].entries()) {
    kcat(
      Array.from({ length: 100 }, (_, id) => `${streamed(100 * (index + 1) + id)}\n`).join(''),
      '-P',
      '-X',
      `compression.codec=${codec}`,
    );
  }
  kcat(`${streamed(2)}\n`, '-P', '-X', 'transactional.id=test');
  kcat('\u0001not json\n{"type": "log"}\n', '-P');
  kcat('key:\n', '-P', '-K', ':', '-Z');
  kcat('text\n', '-P', '-H', 'weir={"layout": 5}');
  await space.weir('consume', '--once');
  t.equal(
    await space.value('SELECT transactions FROM monthly_transactions'),
    '502',
    'every codec is consumed',
  );
  t.match(await space.query('SELECT rule FROM rejects ORDER BY rule'), [
    { rule: /must be an envelope/ },
    { rule: /JSON object/ },
  ]);
  t.equal(
    await space.value('SELECT sum(skipped) FROM pipeline_batches'),
    '2',
    'a tombstone and another kind are counted',
  );

  for (const [index, codec] of ['gzip', 'snappy', 'lz4'].entries()) {
    await space.weir(
      'produce',
      stack.write(`${codec}.csv`, csv([transaction(900 + index)])),
      '--compression',
      codec,
    );
    t.match(kcat('', '-C', '-e', '-q'), hashOf(900 + index), `kcat reads weir's ${codec}`);
  }

  kcat('text\n', '-P', '-H', 'weir={"version": 99}');
  t.match(await space.attempt('consume', '--once'), {
    code: 1,
    stderr: /offset \d+ has message format 99[^]*Upgrade/,
  });
});

t.test(
  'a managed Kafka with SASL over TLS or client certificates, and HTTPS to ClickHouse',
  { ...(await needsKafka()), ...needsProgram('openssl'), ...needsProgram('javac') },
  async (t) => {
    const stack = new Stack();
    t.teardown(() => stack.close());
    const [key, certificate] = ['key.pem', 'certificate.pem'].map((name) => join(stack.folder, name)) as [
      string,
      string,
    ];
    const subject = ['-subj', '/CN=localhost', '-addext', 'subjectAltName=DNS:localhost,IP:127.0.0.1'];
    execFileSync(
      'openssl',
      [
        'req',
        '-x509',
        '-newkey',
        'rsa:2048',
        '-nodes',
        '-days',
        '1',
        '-keyout',
        key,
        '-out',
        certificate,
        ...subject,
      ],
      { stdio: 'ignore' },
    );
    const keystore = stack.write(
      'keystore.pem',
      readFileSync(key, 'utf8') + readFileSync(certificate, 'utf8'),
    );
    const [port, mutualPort] = [await freePort(), await freePort()];
    const modules = 'org.apache.kafka.common.security';
    stack.write(
      'data/kafka/overrides.properties',
      `listeners=PLAINTEXT://127.0.0.1:{{port}},CONTROLLER://127.0.0.1:{{controllerPort}},SASL_SSL://127.0.0.1:${port},SSL://127.0.0.1:${mutualPort}
advertised.listeners=PLAINTEXT://127.0.0.1:{{port}},SASL_SSL://127.0.0.1:${port},SSL://127.0.0.1:${mutualPort}
listener.security.protocol.map=PLAINTEXT:PLAINTEXT,CONTROLLER:PLAINTEXT,SASL_SSL:SASL_SSL,SSL:SSL
listener.name.ssl.ssl.client.auth=required
ssl.truststore.type=PEM
ssl.truststore.location=${certificate}
create.topic.policy.class.name=ManagedPolicy
ssl.keystore.type=PEM
ssl.keystore.location=${keystore}
sasl.enabled.mechanisms=PLAIN,SCRAM-SHA-256,SCRAM-SHA-512
listener.name.sasl_ssl.plain.sasl.jaas.config=${modules}.plain.PlainLoginModule required user_weir="hunter2";
listener.name.sasl_ssl.scram-sha-256.sasl.jaas.config=${modules}.scram.ScramLoginModule required;
listener.name.sasl_ssl.scram-sha-512.sasl.jaas.config=${modules}.scram.ScramLoginModule required;
`,
    );
    // SCRAM users are put in when the storage is formatted.
    const { classPath } = (await findKafka()) as { classPath: string };
    const minimal = `process.roles=controller\nnode.id=1\nlisteners=CONTROLLER://127.0.0.1:1\ncontroller.listener.names=CONTROLLER\ncontroller.quorum.voters=1@127.0.0.1:1\nlog.dirs=${stack.dataDir}/kafka/data`;
    const users = [256, 512].flatMap((bits) => [
      '--add-scram',
      `SCRAM-SHA-${bits}=[name=weir,password=hunter2]`,
    ]);
    execFileSync(
      'java',
      [
        '-cp',
        classPath,
        'kafka.tools.StorageTool',
        'format',
        '--cluster-id=AAAAAAAAAAAAAAAAAAAABw',
        '--config',
        stack.write('format.properties', minimal),
        ...users,
      ],
      { stdio: 'pipe' },
    );
    // The broker gets a cache of its own, with the policy beside Kafka's jars.
    const jars = join(stack.folder, 'cache/weir', basename(dirname(classPath)));
    cpSync(dirname(classPath), jars, { recursive: true });
    execFileSync('javac', [
      '-cp',
      classPath,
      '-d',
      stack.folder,
      join(ROOT, 'test/support/ManagedPolicy.java'),
    ]);
    execFileSync('jar', ['cf', join(jars, 'policy.jar'), 'ManagedPolicy.class'], { cwd: stack.folder });
    process.env.XDG_CACHE_HOME = join(stack.folder, 'cache');
    await Promise.all([stack.holdKafka(), stack.holdClickHouse()]);

    const receipt = { transaction_hash: hashOf(7), block_number: 7, cumulative_gas_used: 1, gas_used: 1 };
    const files = [[transaction(7)], [receipt]].map((rows, index) =>
      stack.write(`managed-${index}.csv`, csv(rows)),
    );
    const managed = await stack
      .space({}, 'managed')
      .weir('ingest', ...files, stack.write('transfers.csv', csv([tokenTransfer(1)])));
    t.match(managed.stderr, /warning: Kafka's policy refused .* max.message.bytes of 8 MiB/);
    t.match(
      managed.stderr,
      /would not create managed.receipts, managed.token_transfers \(POLICY_VIOLATION\)/,
    );
    t.match(
      managed.stdout,
      /1 new[^]*skipped: 1 receipts, which have no topic\nskipped: 1 token_transfers, which/,
    );

    const [writer] = stack.topology.shards;
    const terminator = createServer(
      { key: readFileSync(key), cert: readFileSync(certificate) },
      (incoming, outgoing) => {
        const forwarded = request(
          writer.url + incoming.url!,
          { method: incoming.method, headers: incoming.headers, agent: false },
          (answer) => answer.pipe(outgoing.writeHead(answer.statusCode!, answer.headers)),
        );
        incoming.pipe(forwarded.on('error', () => outgoing.destroy()));
      },
    );
    const https = await listen(terminator, '127.0.0.1', 0);
    t.teardown(() => https.close());

    const space = stack.space({
      KAFKA_BROKERS: `127.0.0.1:${port}`,
      KAFKA_TLS_CA: certificate,
      KAFKA_SASL_USERNAME: 'weir',
      KAFKA_SASL_PASSWORD: 'hunter2',
      CLICKHOUSE_URL: urlOf(writer, https.url.replace('http', 'https')),
      NODE_EXTRA_CA_CERTS: certificate,
    });
    for (const [id, KAFKA_SASL_MECHANISM] of ['PLAIN', 'scram-sha-256', 'scram-sha-512'].entries()) {
      const { stdout } = await space
        .start(['ingest', stack.write(`${id}.csv`, csv([transaction(id)]))], { KAFKA_SASL_MECHANISM })
        .succeeded();
      t.match(stdout, '1 new', KAFKA_SASL_MECHANISM);
    }
    const mutual = { KAFKA_BROKERS: `127.0.0.1:${mutualPort}`, KAFKA_SASL_USERNAME: '' };
    const ingest = ['ingest', stack.write('mutual.csv', csv([transaction(9)]))];
    t.match(await space.start(ingest, mutual).done, {
      code: 1,
      stderr: /wants a client certificate[^]*KAFKA_TLS_CERT/,
    });
    t.match(
      await space.start(ingest, { ...mutual, KAFKA_TLS_CERT: certificate, KAFKA_TLS_KEY: certificate }).done,
      {
        code: 2,
        stderr: /must be PEM/,
      },
    );
    t.match(await space.start(ingest, { ...mutual, KAFKA_TLS_CERT: certificate, KAFKA_TLS_KEY: key }).done, {
      code: 0,
      stdout: /1 new/,
    });
    const wrong = await space.start(['consume'], { KAFKA_SASL_PASSWORD: 'swordfish' }).done;
    t.match(wrong, { code: 1, stderr: /Check KAFKA_SASL_MECHANISM/ });
    t.notMatch(wrong.output, 'swordfish');
    t.match(
      await space.start(['consume'], { KAFKA_TLS_CA: '', KAFKA_TLS: '1', NODE_EXTRA_CA_CERTS: '' }).done,
      { code: 1, stderr: /CA that signed/ },
    );
  },
);
