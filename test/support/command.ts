import { spawn, type ChildProcessWithoutNullStreams } from 'node:child_process';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { waitUntil } from '#weir/support/time.js';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));

export type Env = Record<string, string | undefined>;

/** Nothing of the developer's own setup, and nothing that could send the AWS SDK off this machine. */
function cleanEnv(): Env {
  const kept = Object.entries(process.env).filter(
    ([name]) => !/^(?:WEIR_|KAFKA_|CLICKHOUSE_|AWS_|NODE_OPTIONS|NODE_EXTRA_CA_CERTS|_TAP|TAP)/.test(name),
  );
  return {
    ...Object.fromEntries(kept),
    WEIR_ANY_PORTS: '1',
    AWS_EC2_METADATA_DISABLED: 'true',
    AWS_CONFIG_FILE: '/dev/null',
    AWS_SHARED_CREDENTIALS_FILE: '/dev/null',
  };
}

/** The built `weir`, as a process. Awaiting `done` gives it back once it has exited. */
export class Command {
  readonly child: ChildProcessWithoutNullStreams;
  readonly done: Promise<Command>;
  stdout = '';
  stderr = '';
  /** Undefined while it runs; null after a signal. */
  code: number | null | undefined;

  constructor(args: string[], env: Env = {}, root = ROOT) {
    this.child = spawn(process.execPath, [join(root, 'dist/cli/main.js'), ...args], {
      env: { ...cleanEnv(), ...env },
    });
    this.child.stdout.setEncoding('utf8').on('data', (text: string) => (this.stdout += text));
    this.child.stderr.setEncoding('utf8').on('data', (text: string) => (this.stderr += text));
    this.child.stdin.on('error', () => undefined);
    this.done = new Promise((resolve) =>
      this.child.on('close', (code) => resolve(Object.assign(this, { code }))),
    );
  }

  get output(): string {
    return this.stdout + this.stderr;
  }

  /** Waits for the output to match, and returns the first group or else the match. */
  async printed(pattern: RegExp, timeoutMs = 120_000): Promise<string> {
    await waitUntil(() => pattern.test(this.output) || this.code !== undefined, timeoutMs);
    const match = pattern.exec(this.output);
    if (!match) throw new Error(`Never printed ${pattern}:\n${this.output}`);
    return match[1] ?? match[0];
  }

  stop(signal: NodeJS.Signals = 'SIGTERM'): Promise<Command> {
    this.child.kill(signal);
    return this.done;
  }

  /** Throws unless it exits with 0. */
  async succeeded(): Promise<Command> {
    if ((await this.done).code !== 0)
      throw new Error(
        `weir ${this.child.spawnargs.slice(2).join(' ')} exited with ${this.code}:\n${this.output}`,
      );
    return this;
  }
}
