import { execFile } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { fillTemplate, readAsset } from '../support/assets.js';
import { codeOf } from '../support/errors.js';
import { log } from '../support/log.js';

const KAFKA_VERSION = '4.3.1';
const COPY_DEPENDENCIES = 'org.apache.maven.plugins:maven-dependency-plugin:3.6.1:copy-dependencies';
const run = promisify(execFile);

async function javaVersion(): Promise<number> {
  const { stderr } = await run('java', ['-Xint', '-version']).catch(() => ({ stderr: '' }));
  return Number(/version "(\d+)/.exec(stderr)?.[1] ?? 0);
}

/** The class path of Apache Kafka, which Maven fetches on first use, or why Kafka cannot run here. */
export async function findKafka(): Promise<{ classPath: string } | { missing: string }> {
  if ((await javaVersion()) < 17) return { missing: 'Java 17 or later is not on the PATH' };
  const cache = join(process.env.XDG_CACHE_HOME || join(homedir(), '.cache'), 'weir');
  const jars = join(cache, `kafka-${KAFKA_VERSION}`);
  if (!existsSync(jars)) {
    const missing = await download(cache, jars);
    if (missing) return { missing };
  }
  return { classPath: join(jars, '*') };
}

async function download(cache: string, jars: string): Promise<string | undefined> {
  mkdirSync(cache, { recursive: true });
  const work = mkdtempSync(join(cache, 'download-'));
  const pom = fillTemplate(readAsset('local/config/kafka-pom.xml'), () => KAFKA_VERSION);
  writeFileSync(join(work, 'pom.xml'), pom);
  const maven = run(
    'mvn',
    ['-B', '-q', COPY_DEPENDENCIES, '-DoutputDirectory=jars', '-DincludeScope=runtime'],
    {
      cwd: work,
    },
  );
  maven.child.once('spawn', () =>
    log.info(`Fetching Apache Kafka ${KAFKA_VERSION} with Maven, once, into ${cache}.`),
  );
  try {
    await maven;
    renameSync(join(work, 'jars'), jars);
    return undefined;
  } catch (error) {
    // Another weir may have finished the same download first.
    if (existsSync(jars)) return undefined;
    if (codeOf(error) === 'ENOENT') return 'Maven is not on the PATH';
    const output = (error as { stdout?: string }).stdout ?? '';
    return `Maven could not fetch Kafka (${/ERROR\S* (.{0,200})/.exec(output)?.[1] ?? 'no reason given'})`;
  } finally {
    rmSync(work, { recursive: true, force: true });
  }
}
