import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, mkdtempSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { fillTemplate, readAsset } from '../support/assets.js';
import { codeOf, WeirError } from '../support/errors.js';
import { log } from '../support/log.js';

const KAFKA_VERSION = '4.3.1';
const JARS = `kafka-${KAFKA_VERSION}`;
const COPY_DEPENDENCIES = 'org.apache.maven.plugins:maven-dependency-plugin:3.6.1:copy-dependencies';

export interface FindOptions {
  /** Stops a download. */
  signal?: AbortSignal;
  /** Where the jars go if the user's cache cannot be written. */
  spareCache?: string;
  /** Maven names each file as it starts and ends. After this long with no word, it is given up. */
  stallMs?: number;
}

async function javaVersion(): Promise<number> {
  const { stderr } = await promisify(execFile)('java', ['-Xint', '-version']).catch(() => ({ stderr: '' }));
  return Number(/version "(\d+)/.exec(stderr)?.[1] ?? 0);
}

/** The class path of Apache Kafka, which Maven fetches on first use, or why Kafka cannot run here. */
export async function findKafka(
  options: FindOptions = {},
): Promise<{ classPath: string } | { missing: string }> {
  if ((await javaVersion()) < 17) return { missing: 'Java 17 or later is not on the PATH' };
  const caches = [
    join(process.env.XDG_CACHE_HOME || join(homedir(), '.cache'), 'weir'),
    options.spareCache ?? [],
  ].flat();
  let jars = caches.map((cache) => join(cache, JARS)).find((path) => existsSync(path));
  if (!jars) {
    const work = workFolderIn(caches);
    jars = join(dirname(work), JARS);
    try {
      // Without a home, Maven has no place for its own repository either.
      const missing = await runMaven(work, dirname(work) === options.spareCache, options);
      // Another weir may have finished the same download first.
      if (missing && !existsSync(jars)) return { missing };
      if (!existsSync(jars)) renameSync(join(work, 'jars'), jars);
    } catch (error) {
      if (!existsSync(jars)) throw error;
    } finally {
      rmSync(work, { recursive: true, force: true });
    }
  }
  return { classPath: join(jars, '*') };
}

/** A new folder in the first of `caches` that can be written. */
function workFolderIn([cache, ...others]: string[]): string {
  try {
    mkdirSync(cache!, { recursive: true, mode: 0o700 });
    return mkdtempSync(join(cache!, 'download-'));
  } catch (error) {
    if (others.length === 0) throw error;
    return workFolderIn(others);
  }
}

/** Fetches the jars into `work`/jars. Returns why it could not. */
async function runMaven(
  work: string,
  ownRepository: boolean,
  { signal, stallMs = 60_000 }: FindOptions,
): Promise<string | undefined> {
  const stopped = new WeirError(
    'Stopped while Maven was fetching Kafka.',
    'Run the same command again, or add --no-kafka.',
  );
  if (signal?.aborted) throw stopped;
  const pom = fillTemplate(readAsset('local/config/kafka-pom.xml'), () => KAFKA_VERSION);
  writeFileSync(join(work, 'pom.xml'), pom);
  const args = ['-B', COPY_DEPENDENCIES, '-DoutputDirectory=jars', '-DincludeScope=runtime'];
  if (ownRepository) args.push(`-Dmaven.repo.local=${join(work, 'repository')}`);
  // In a group of its own, so that ending it also ends the Java that a wrapper script has started.
  const maven = spawn('mvn', args, { cwd: work, detached: true, stdio: ['ignore', 'pipe', 'ignore'] });
  try {
    await once(maven, 'spawn');
  } catch (error) {
    if (codeOf(error) === 'ENOENT') return 'Maven is not on the PATH';
    throw error;
  }
  log.info(`Fetching Apache Kafka ${KAFKA_VERSION} with Maven, once, into ${dirname(work)}.`);

  let [output, stalled] = ['', false];
  const end = (): void => void (maven.exitCode ?? maven.signalCode ?? process.kill(-maven.pid!, 'SIGKILL'));
  const watchdog = setTimeout(() => ((stalled = true), end()), stallMs);
  maven.stdout.setEncoding('utf8').on('data', (text: string) => ((output += text), watchdog.refresh()));
  signal?.addEventListener('abort', end);
  const [code] = (await once(maven, 'close')) as [number | null];
  clearTimeout(watchdog);
  signal?.removeEventListener('abort', end);

  if (code === 0) return undefined;
  if (signal?.aborted) throw stopped;
  if (stalled)
    return `Maven fetched nothing for ${stallMs / 1000} s; check the network, and any proxy in its settings.xml`;
  return `Maven could not fetch Kafka (${/ERROR\S* (.{0,200})/.exec(output)?.[1] ?? 'no reason given'})`;
}
