import { execFile } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { brokerSetting } from '../kafka/connection.js';
import { fillTemplate, readAsset } from '../support/assets.js';
import { WeirError } from '../support/errors.js';
import { writePrivateFile } from '../support/files.js';
import { log } from '../support/log.js';
import { waitUntil } from '../support/time.js';
import { explainDirectory } from './faults.js';
import { findKafka } from './kafka-jars.js';
import { freePort } from './ports.js';
import { isGone, pathInArguments } from './process.js';
import { LocalService } from './service.js';

interface Ports {
  port: number;
  controllerPort: number;
}

// The broker mostly copies bytes, so a quick start and a small footprint matter more than peak JIT output.
const JVM_FLAGS = [
  '-XX:+UseSerialGC',
  '-XX:TieredStopAtLevel=1',
  '-Dorg.slf4j.simpleLogger.defaultLogLevel=warn',
];

/** One Apache Kafka node in KRaft mode, for one data directory. */
export class LocalKafka {
  readonly #dir: string;
  readonly #service: LocalService<Ports>;

  constructor(
    private readonly dataDir: string,
    private readonly heapMb: number,
    anyPorts = false,
  ) {
    this.#dir = join(dataDir, 'kafka');
    this.#service = new LocalService<Ports>({
      name: 'Kafka',
      dataDir,
      dir: this.#dir,
      choosePorts: async () => ({
        port: await freePort(anyPorts ? 0 : 9092),
        controllerPort: await freePort(),
      }),
      prepare: (ports, lifeline) => this.#configure(ports, lifeline),
      // Another broker may have taken the port, and that of a copy has the same cluster id.
      isReady: async ({ port, controllerPort }) =>
        Boolean((await brokerSetting(`127.0.0.1:${port}`, 'listeners'))?.includes(`:${controllerPort}`)),
    });
  }

  isRunning(): boolean {
    return this.#service.running() !== undefined;
  }

  /** Whether this data directory has ever had topics. */
  hasData(): boolean {
    return existsSync(this.#metaPath());
  }

  /** The broker's address, or why Kafka cannot run on this machine. */
  async hold(signal?: AbortSignal): Promise<{ broker: string } | { missing: string }> {
    try {
      if (!this.isRunning()) {
        const found = await findKafka({ signal, spareCache: this.#dir });
        if ('missing' in found) return found;
        log.info('Starting Kafka.');
      }
      return { broker: `127.0.0.1:${(await this.#service.hold()).port}` };
    } catch (error) {
      throw explainDirectory(error, this.dataDir, this.#dir);
    }
  }

  release(): Promise<void> {
    return this.#service.release();
  }

  #metaPath(): string {
    return join(this.#dir, 'data', 'meta.properties');
  }

  async #configure(ports: Ports, lifeline: string): Promise<string[]> {
    const found = await findKafka({ spareCache: this.#dir });
    if ('missing' in found)
      throw new WeirError(`Kafka cannot start: ${found.missing}.`, 'Install it, or use --no-kafka.');
    await this.#endOrphan();
    const values: Record<string, number> = { ...ports };
    const overrides = join(this.#dir, 'overrides.properties');
    const template =
      readAsset('local/config/kafka.properties') +
      (existsSync(overrides) ? readFileSync(overrides, 'utf8') : '');
    const config = join(this.#dir, 'server.properties');
    writePrivateFile(
      config,
      fillTemplate(template, (key) => values[key]?.toString()),
    );

    const java = [...JVM_FLAGS, `-Xmx${this.heapMb}m`, '-cp', found.classPath];
    if (!this.hasData()) {
      const id = randomBytes(16).toString('base64url');
      const format = ['kafka.tools.StorageTool', 'format', `--cluster-id=${id}`, '--config', config];
      await promisify(execFile)('java', [...java, ...format], { cwd: this.#dir });
    }
    const keeper = fileURLToPath(new URL('kafka-keeper.js', import.meta.url));
    return [keeper, lifeline, ...java, 'kafka.Kafka', config];
  }

  /** A broker outlives a keeper that was killed, and would hold the ports and the data. */
  async #endOrphan(): Promise<void> {
    const file = join(this.#dir, 'broker.pid');
    // On a full disk it is left empty.
    const pid = existsSync(file) ? Number(readFileSync(file, 'utf8')) : 0;
    const path = pid && pathInArguments(pid, this.#dir, 'server.properties');
    if (!path) return;
    process.kill(pid, 'SIGKILL');
    await waitUntil(() => isGone(pid, path), 30_000);
  }
}
