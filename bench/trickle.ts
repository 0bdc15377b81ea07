import { randomBytes } from 'node:crypto';
import { KafkaSink } from '#weir/kafka/sink.js';
import { pause } from '#weir/support/time.js';
import type { Rows, Space } from '../test/support/stack.js';

type Streamed = 'transactions' | 'token_transfers';

const TICK_MS = 100;
/** In each tick, which makes 100 rows a second. */
const ROWS = { transactions: 7, token_transfers: 3 };
const BLOCK_SECONDS = 12;
const SAMPLE = 50_000;

/** A stream of new rows at the head of a stored chain. They repeat the parties and amounts of its last rows. */
export class Trickle {
  readonly #sink: KafkaSink;
  readonly #started = performance.now();
  readonly #stop = new AbortController();
  readonly #running: Promise<void>;

  private constructor(
    space: Space,
    private readonly samples: Record<Streamed, Rows>,
    private readonly head: { block: number; time: number },
  ) {
    this.#sink = new KafkaSink(space.cluster(), 'bench');
    this.#running = this.#run();
  }

  /** It has no transfers of `sparedToken`, so that one which is sent by hand can be told apart. */
  static async start(space: Space, sparedToken: string): Promise<Trickle> {
    const last = `ORDER BY block_number DESC LIMIT ${SAMPLE}`;
    const samples = {
      transactions: await space.query(
        `SELECT from_address, to_address, value, gas, gas_price FROM transactions ${last}`,
      ),
      token_transfers: await space.query(
        `SELECT token_address, from_address, to_address, value FROM token_transfers
         WHERE standard = 'erc20' AND token_address != '${sparedToken}' ${last}`,
      ),
    };
    const [head] = await space.query(
      'SELECT max(block_number) + 10 AS block, toUInt32(max(block_timestamp)) + 120 AS time FROM raw_transactions',
    );
    return new Trickle(space, samples, { block: Number(head!.block), time: Number(head!.time) });
  }

  /** The block that rows are put in now. */
  get block(): number {
    return this.head.block + Math.floor((performance.now() - this.#started) / 1000 / BLOCK_SECONDS);
  }

  /** Gives each row a new hash and the current block. */
  send(dataset: Streamed, rows: Rows): Promise<void> {
    const { block, head } = this;
    const lines = rows.map((row) => {
      const hash = `0x${randomBytes(32).toString('hex')}`;
      return JSON.stringify({
        ...row,
        ...(dataset === 'transactions'
          ? { hash }
          : { transaction_hash: hash, log_index: 0, standard: 'erc20' }),
        block_number: block,
        block_timestamp: head.time + (block - head.block) * BLOCK_SECONDS,
      });
    });
    const envelope = { layout: dataset, format: 'json' as const, source: 'bench', line: 1 };
    return this.#sink.send({ dataset, envelope, value: Buffer.from(lines.join('\n')) });
  }

  async stop(): Promise<void> {
    this.#stop.abort();
    await this.#running;
    await this.#sink.flush();
    await this.#sink.close();
  }

  async #run(): Promise<void> {
    for (let tick = 0; !this.#stop.signal.aborted; tick++) {
      await pause(Math.max(this.#started + tick * TICK_MS - performance.now(), 0));
      for (const dataset of ['transactions', 'token_transfers'] as const) {
        const [sample, length] = [this.samples[dataset], ROWS[dataset]];
        await this.send(
          dataset,
          Array.from({ length }, (_, at) => sample[(tick * length + at) % sample.length]!),
        );
      }
    }
  }
}
