import { spawn } from 'node:child_process';
import fs from 'node:fs';
import { join } from 'node:path';
import { messageOf, WeirError } from '../support/errors.js';
import { readJsonFile, writePrivateFile } from '../support/files.js';
import { log } from '../support/log.js';
import { truncate } from '../support/text.js';
import { pause, waitUntil } from '../support/time.js';
import { explainDirectory, refuseForeignFiles } from './faults.js';
import { folderId } from './folder.js';
import { holdFifo } from './lifeline.js';
import { START_TIMEOUT_MS, withLock } from './lock.js';
import { commandLine, isGone, isRunning, pathInArguments } from './process.js';

/** A server that weir runs for a data directory. Its process must exit when `lifeline` has no writer left. */
export interface ServiceSpec<Ports> {
  name: string;
  dataDir: string;
  /** Its own folder there. */
  dir: string;
  choosePorts(): Promise<Ports>;
  /** Writes the configuration, and returns the arguments of the Node process that keeps the server. */
  prepare(ports: Ports, lifeline: string): Promise<string[]>;
  /** Variables for its process. */
  env?: Record<string, string>;
  isReady(ports: Ports): Promise<boolean>;
}

interface State<Ports> {
  pid: number;
  ports: Ports;
  /** The id of the folder that it was started in, and the path that its command line has for that. */
  folder: string;
  path: string;
}

/** What a running server keeps in its folder, besides its data. */
const RUNNING_FILES = ['state.json', 'lifeline', 'serving'];

const STOP_TIMEOUT_MS = 60_000;
const MAX_LOG_BYTES = 10 * 1024 * 1024;
const WATCH_INTERVAL_MS = 500;

/**
 * One process's hold on a local server. Every command that uses the server keeps one FIFO open, and the
 * server stops by itself when the last of them closes it or dies. While it is held, a server that dies is
 * started again on the same ports.
 */
export class LocalService<Ports> {
  readonly #spec: ServiceSpec<Ports>;
  readonly #lifeline: string;
  readonly #holders: string;
  readonly #released = new AbortController();
  #fd = -1;
  #watching: Promise<void> = Promise.resolve();

  constructor(spec: ServiceSpec<Ports>) {
    this.#spec = spec;
    this.#lifeline = join(spec.dir, 'lifeline');
    this.#holders = join(spec.dir, 'holders');
  }

  /** The running server, if there is one. */
  running(): State<Ports> | undefined {
    const state = this.#state();
    return state && isRunning(state.pid, state.path) ? state : undefined;
  }

  /** Attaches to the server, starting it if need be. */
  async hold(): Promise<Ports> {
    fs.mkdirSync(this.#holders, { recursive: true, mode: 0o700 });
    const ports = await withLock(this.#holders, async () => {
      if (!this.#state()) this.#disown();
      const shared = this.#hasOtherHolders();
      // With no holder, a server that is still there is on its way out.
      if (!shared) await this.#awaitExit();
      if (!shared) refuseForeignFiles(this.#spec.dataDir, this.#spec.dir);
      this.#fd = holdFifo(this.#lifeline);
      fs.writeFileSync(join(this.#holders, String(process.pid)), commandLine(process.pid));
      const known = shared ? this.#state()?.ports : undefined;
      return this.running()?.ports ?? (known ? this.#start(known) : this.#startOnFreePorts());
    });
    this.#watching = this.#watch(ports);
    return ports;
  }

  /** Lets go. The last holder returns once the server has stopped. */
  async release(): Promise<void> {
    this.#released.abort();
    await this.#watching;
    if (this.#fd < 0) return;
    const letGo = async (): Promise<void> => {
      fs.closeSync(this.#fd);
      this.#fd = -1;
      fs.rmSync(join(this.#holders, String(process.pid)), { force: true });
      if (!this.#hasOtherHolders()) await this.#awaitExit();
    };
    // A full disk has no room for the lock.
    await withLock(this.#holders, letGo).catch((error: Error) =>
      this.#fd < 0 ? Promise.reject(error) : letGo(),
    );
  }

  /** Undefined too if it is about the folder that this one is a copy of. */
  #state(): State<Ports> | undefined {
    const { dir } = this.#spec;
    const state = readJsonFile<State<Ports>>(join(dir, 'state.json'));
    if (!state) return undefined;
    if (state.folder) return state.folder === folderId(dir) ? state : undefined;
    // The first layout did not name the folder, so only a running server can tell.
    const path = pathInArguments(state.pid, dir, 'lifeline');
    return path ? { ...state, path } : undefined;
  }

  /** Clears what a copy has of the original's server and its holders. */
  #disown(): void {
    const { name, dir } = this.#spec;
    const state = readJsonFile<State<Ports>>(join(dir, 'state.json'));
    const holders = fs.readdirSync(this.#holders);
    if (state && holders.length > 0 && (state.folder || isRunning(state.pid, 'keeper'))) {
      log.warn(
        `${dir} was copied while ${name} was running, so it may lack what was being written. ` +
          'Run `weir verify --repair`, and load the latest sources again with --force.',
      );
    }
    const stale = state?.folder ? [...RUNNING_FILES, 'broker.pid'] : RUNNING_FILES;
    for (const path of [...stale, ...holders.map((pid) => join('holders', pid))])
      fs.rmSync(join(dir, path), { force: true });
  }

  #hasOtherHolders(): boolean {
    for (const pid of fs.readdirSync(this.#holders)) {
      const marker = fs.readFileSync(join(this.#holders, pid), 'utf8');
      if (isRunning(Number(pid), marker) && Number(pid) !== process.pid) return true;
      fs.rmSync(join(this.#holders, pid), { force: true });
    }
    return false;
  }

  async #awaitExit(): Promise<void> {
    const state = this.#state();
    if (!state) return;
    const gone = (): boolean => isGone(state.pid, state.path);
    if (await waitUntil(gone, STOP_TIMEOUT_MS)) return;
    log.warn(`${this.#spec.name} did not stop within ${STOP_TIMEOUT_MS / 1000} s; killing it.`);
    process.kill(-state.pid, 'SIGKILL');
    await waitUntil(gone, STOP_TIMEOUT_MS);
  }

  async #startOnFreePorts(): Promise<Ports> {
    for (let attempt = 1; ; attempt++) {
      try {
        return await this.#start(await this.#spec.choosePorts());
      } catch (error) {
        // Another program can take a port between our probe and the server's bind.
        const logPath = join(this.#spec.dir, 'server.log');
        const taken = fs.existsSync(logPath) && /already in use/i.test(fs.readFileSync(logPath, 'utf8'));
        if (attempt === 3 || !taken) throw error;
      }
    }
  }

  async #start(ports: Ports): Promise<Ports> {
    const { name, dir } = this.#spec;
    const args = await this.#spec.prepare(ports, this.#lifeline);
    const logPath = join(dir, 'server.log');
    if (fs.existsSync(logPath)) fs.renameSync(logPath, join(dir, 'server.previous.log'));
    const output = fs.openSync(logPath, 'a', 0o600);
    // Detached, so that Ctrl-C reaches weir alone, which can then finish its batch first.
    const child = spawn(process.execPath, args, {
      cwd: dir,
      detached: true,
      stdio: ['ignore', output, output],
      env: { ...process.env, NODE_OPTIONS: '', TZ: 'UTC', ...this.#spec.env },
    });
    fs.closeSync(output);
    child.unref();
    try {
      const state = { pid: child.pid, ports, folder: folderId(dir), path: dir };
      writePrivateFile(join(dir, 'state.json'), JSON.stringify(state));
    } catch (error) {
      // Nobody could find it again.
      process.kill(-child.pid!, 'SIGKILL');
      throw error;
    }

    const exited = (): boolean => child.exitCode !== null || child.signalCode !== null;
    const settled = await waitUntil(async () => exited() || this.#spec.isReady(ports), START_TIMEOUT_MS);
    if (settled && !exited()) return ports;
    const lines = fs.readFileSync(logPath, 'utf8').split('\n');
    const lastWords = lines
      .filter((line) => /^\S/.test(line) && !/^\d+\. /.test(line))
      .slice(-4)
      .map((line) => truncate(line, 300));
    throw new WeirError(`${name} did not start:\n${lastWords.join('\n')}`, `Its whole log is in ${logPath}.`);
  }

  #isLogFull(): boolean {
    return (
      (fs.statSync(join(this.#spec.dir, 'server.log'), { throwIfNoEntry: false })?.size ?? 0) > MAX_LOG_BYTES
    );
  }

  /** The server keeps its log open for appending, so the file is emptied and not renamed. */
  #rotateLog(): void {
    if (!this.#isLogFull()) return;
    const logPath = join(this.#spec.dir, 'server.log');
    try {
      fs.copyFileSync(logPath, join(this.#spec.dir, 'server.previous.log'));
    } catch {
      // On a full disk it is better emptied with no copy.
    }
    fs.truncateSync(logPath);
  }

  async #watch(ports: Ports): Promise<void> {
    const { signal } = this.#released;
    let delay = WATCH_INTERVAL_MS;
    while ((await pause(delay, signal), !signal.aborted)) {
      try {
        if (this.#isLogFull()) await withLock(this.#holders, () => Promise.resolve(this.#rotateLog()));
        if (this.running()) continue;
        await withLock(this.#holders, async () => {
          if (this.running()) return;
          log.warn(`${this.#spec.name} died; starting it again.`);
          await this.#awaitExit();
          await this.#start(ports);
        });
        delay = WATCH_INTERVAL_MS;
      } catch (error) {
        log.error(messageOf(explainDirectory(error, this.#spec.dataDir, this.#spec.dir)));
        delay = Math.min(delay * 2, 8000);
      }
    }
  }
}
