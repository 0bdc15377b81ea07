import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import t from 'tap';
import { parse } from 'yaml';
import { Command, ROOT } from '../support/command.js';
import { needsProgram } from '../support/needs.js';

interface Service {
  image?: string;
  command?: string[];
  ports?: (string | { host_ip: string })[];
  volumes?: (string | { source: string })[];
  environment: Record<string, string>;
  healthcheck?: object;
}

const text = (path: string): string => readFileSync(join(ROOT, path), 'utf8');
const passwords = Object.fromEntries(
  [...text('.env.example').matchAll(/^(\w+)=/gm)].map(([, name]) => [name!, 'example']),
);

function services(files: string[], env: object): Record<string, Service> {
  const args = [...files.flatMap((file) => ['-f', file]), '--env-file', '.env.example', 'config'];
  const config = execFileSync('docker-compose', args, {
    cwd: ROOT,
    env: { PATH: process.env.PATH, ...env },
    encoding: 'utf8',
    stdio: 'pipe',
  });
  return (parse(config) as { services: Record<string, Service> }).services;
}

t.test('the compose files', needsProgram('docker-compose'), async (t) => {
  t.throws(() => services(['docker-compose.yml'], {}), /set it in \.env/, 'have no default password');
  for (const files of [['docker-compose.yml'], ['docker-compose.yml', 'docker-compose.data.yml']]) {
    const all = services(files, { ...passwords, WEIR_SOURCE: './docs' });
    for (const [
      name,
      { image, command, ports = [], volumes = [], environment, healthcheck },
    ] of Object.entries(all)) {
      if (image) t.match(image, /:\d+\.\d+/, `${name} is pinned`);
      t.ok(healthcheck ?? name === 'producer', `${name} has a health check`);
      for (const port of ports)
        t.match(
          typeof port === 'string' ? port : port.host_ip,
          /^127\.0\.0\.1/,
          `${name} listens on loopback`,
        );
      const mounted = volumes
        .map((volume) => (typeof volume === 'string' ? volume.split(':')[0]! : volume.source))
        .filter((source) => source.includes('/'));
      for (const path of mounted) t.ok(existsSync(resolve(ROOT, path)), `${path} exists`);
      if (!command) continue;
      const help =
        (await new Command([command[0]!, '--help']).succeeded()).stdout +
        (await new Command(['--help']).succeeded()).stdout;
      t.match(help, `Usage: weir ${command[0]}`);
      const used = [
        ...command.filter((word) => word.startsWith('--')),
        ...Object.keys(environment).filter((key) => !key.startsWith('AWS_')),
      ];
      t.strictSame(
        used.filter((word) => !help.includes(word)),
        [],
        `weir knows the flags and variables of ${name}`,
      );
    }
    const needed = [...text('grafana/provisioning/datasources/weir.yaml').matchAll(/: \$(\w+)/g)].map(
      ([, name]) => name!,
    );
    t.strictSame(
      needed.filter((name) => !(name in all.grafana!.environment)),
      [],
      'Grafana is given what its datasource needs',
    );
    t.equal(
      all.grafana!.environment.WEIR_DATABASE === 'ethereum_demo',
      all.consumer!.environment.WEIR_DEMO === 'true',
    );
  }
});

t.test('the image has every source folder, and does not run as root', (t) => {
  const { include } = JSON.parse(text('tsconfig.json')) as { include: string[] };
  t.strictSame(
    include.filter((folder) => !text('.dockerignore').includes(`\n!${folder}\n`)),
    [],
  );
  t.match(text('Dockerfile'), /^USER node$/m);
  t.end();
});
