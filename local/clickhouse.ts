import { hash, randomBytes } from 'node:crypto';
import { mkdirSync, readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Endpoint } from '../clickhouse/server.js';
import type { Topology } from '../clickhouse/store.js';
import { assetPath, fillTemplate, readAsset } from '../support/assets.js';
import { WeirError } from '../support/errors.js';
import { readJsonFile, writePrivateFile } from '../support/files.js';
import { dropLeftovers } from './clickhouse-leftovers.js';
import { restoreLinks } from './clickhouse-links.js';
import { explainDirectory } from './faults.js';
import { folderId } from './folder.js';
import { withLock } from './lock.js';
import { freePort } from './ports.js';
import { LocalService } from './service.js';

export interface LocalClickHouseOptions {
  dataDir: string;
  /** Absent means as many as the directory already has, or one. */
  shards?: number;
  /** For each server. */
  memoryMb: number;
  anyPorts?: boolean;
}

/**
 * Each batch takes and frees some hundred megabytes. Huge pages that are kept a while spare all but a fortieth of
 * its page faults, for memory that a small cap cannot spare.
 */
function allocatorSettings(memoryMb: number): Record<string, string> {
  const isWorthIt = process.platform === 'linux' && memoryMb >= 4096;
  return isWorthIt ? { JE_MALLOC_CONF: 'thp:always,dirty_decay_ms:20000' } : {};
}

interface Ports {
  http: number;
  native: number;
  /** The native port of every shard, which the cluster definition needs. */
  peers: number[];
}

interface Passwords {
  writer: string;
  reader: string;
}

/**
 * Removed once the server is up. As a library, ClickHouse lets every user read any file with the file()
 * function, whatever their grants; that function fails when the process has no working directory.
 */
const WORKING_DIRECTORY = 'nowhere';

function configFile(name: string, values: Record<string, string | number>): string {
  return fillTemplate(readAsset(`local/config/${name}`), (key) => values[key]?.toString());
}

/** The embedded ClickHouse servers of one data directory, one a shard. */
export class LocalClickHouse {
  readonly #root: string;
  readonly #options: LocalClickHouseOptions;
  #services: LocalService<Ports>[] = [];

  constructor(options: LocalClickHouseOptions) {
    this.#options = options;
    this.#root = join(options.dataDir, 'clickhouse');
  }

  async hold(): Promise<Topology> {
    try {
      mkdirSync(this.#root, { recursive: true, mode: 0o700 });
      // The shards are configured with each other's ports, so they are started under one lock.
      return await withLock(this.#root, () => this.#holdShards(this.#shardCount(), this.#passwords()));
    } catch (error) {
      throw explainDirectory(error, this.#options.dataDir, this.#root);
    }
  }

  async release(): Promise<void> {
    await Promise.all(this.#services.map((service) => service.release()));
  }

  async #holdShards(count: number, passwords: Passwords): Promise<Topology> {
    const held: Ports[] = [];
    this.#services = Array.from({ length: count }, (_, shard) => {
      const dir = join(this.#root, `shard-${shard + 1}`);
      mkdirSync(dir, { recursive: true });
      return new LocalService<Ports>({
        name: count > 1 ? `ClickHouse shard ${shard + 1}` : 'ClickHouse',
        dataDir: this.#options.dataDir,
        dir,
        choosePorts: async () => {
          const usual = shard === 0 && !this.#options.anyPorts;
          const peers = held[0]?.peers ?? [await freePort(usual ? 9000 : 0)];
          while (peers.length < count) peers.push(await freePort());
          return { http: await freePort(usual ? 8123 : 0), native: peers[shard]!, peers };
        },
        env: allocatorSettings(this.#options.memoryMb),
        prepare: (ports, lifeline) => this.#configure(dir, ports, passwords, lifeline),
        isReady: async (ports) => {
          if ((await folderServedAt(endpoint(ports, 'writer', passwords))) !== folderId(dir)) return false;
          rmSync(join(dir, WORKING_DIRECTORY), { recursive: true, force: true });
          return true;
        },
      });
    });
    for (const service of this.#services) held.push(await service.hold());
    const [first, ...others] = held as [Ports, ...Ports[]];
    return {
      shards: [endpoint(first, 'writer', passwords), ...others.map((p) => endpoint(p, 'writer', passwords))],
      reader: endpoint(first, 'reader', passwords),
      cluster: 'weir',
    };
  }

  #shardCount(): number {
    const existing = readdirSync(this.#root).filter((name) => /^shard-\d+$/.test(name)).length;
    const wanted = this.#options.shards;
    if (existing && wanted && existing !== wanted) {
      throw new WeirError(
        `${this.#options.dataDir} has ${existing} ClickHouse shard(s), and --shards asks for ${wanted}. ` +
          'The count fixes where each record is kept, so it cannot change.',
        'Replay the topics into a new database: while `weir up` runs here, run `weir replay --from-beginning ' +
          `--into ethereum --shards ${wanted} --data-dir NEW_DIR --kafka-brokers BROKER\`, with the broker from \`weir status\`.`,
      );
    }
    return existing || (wanted ?? 1);
  }

  #passwords(): Passwords {
    const path = join(this.#root, 'passwords.json');
    let passwords = readJsonFile<Passwords>(path);
    if (!passwords) {
      passwords = { writer: randomBytes(18).toString('hex'), reader: randomBytes(18).toString('hex') };
      writePrivateFile(path, JSON.stringify(passwords));
    }
    return passwords;
  }

  async #configure(dir: string, ports: Ports, passwords: Passwords, lifeline: string): Promise<string[]> {
    dropLeftovers(dir);
    restoreLinks(dir);
    // The server listens here, behind the keeper's relay. It knows its own shard by this port.
    let inner: number;
    do inner = await freePort();
    while (inner === ports.http || ports.peers.includes(inner));
    const memoryBytes = this.#options.memoryMb * 2 ** 20;
    const shards = ports.peers.map((port) =>
      configFile('clickhouse-shard.xml', {
        port: port === ports.native ? inner : port,
        password: passwords.writer,
      }),
    );
    writePrivateFile(
      join(dir, 'config.xml'),
      configFile('clickhouse.xml', {
        memoryBytes,
        folder: folderId(dir)!,
        nativePort: ports.native,
        shards: shards.join(''),
      }),
    );
    writePrivateFile(
      join(dir, 'users.xml'),
      configFile('clickhouse-users.xml', {
        writerHash: hash('sha256', passwords.writer),
        readerHash: hash('sha256', passwords.reader),
        readerBytes: memoryBytes / 2,
        spillBytes: Math.floor(memoryBytes / 5),
      }),
    );
    mkdirSync(join(dir, WORKING_DIRECTORY), { recursive: true });
    return [
      fileURLToPath(new URL('clickhouse-keeper.js', import.meta.url)),
      lifeline,
      join(dir, WORKING_DIRECTORY),
      String(ports.native),
      String(inner),
      `--path=${join(dir, 'data')}`,
      '--logger.console',
      '--log-level=warning',
      '--listen_host=127.0.0.1',
      `--http_port=${ports.http}`,
      `--tcp_port=${inner}`,
      `--config-file=${join(dir, 'config.xml')}`,
      '--queries-file',
      assetPath('local/config/listen.sql'),
    ];
  }
}

function endpoint(ports: Ports, username: keyof Passwords, passwords: Passwords): Endpoint {
  return { url: `http://127.0.0.1:${ports.http}`, username, password: passwords[username] };
}

/** Another server may have taken the port, and that of a copy has the same password. Empty while none is ready. */
async function folderServedAt({ url, username, password }: Endpoint): Promise<string> {
  try {
    const response = await fetch(
      `${url}/?query=SELECT+getMacro('weir_folder')+WHERE+getServerPort('tcp_port')`,
      {
        // An idle connection would hold up the server's shutdown.
        headers: { 'X-ClickHouse-User': username, 'X-ClickHouse-Key': password, Connection: 'close' },
        signal: AbortSignal.timeout(5000),
      },
    );
    return (await response.text()).trim();
  } catch {
    return '';
  }
}
