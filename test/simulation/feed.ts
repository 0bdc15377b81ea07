import { pause } from '#weir/support/time.js';
import type { Command } from '../support/command.js';
import { ForkingChain, hasLogs } from '../support/node.js';
import { parseCsv, recordsOf, type Records, type Text } from '../support/reference.js';
import { csv, generated, generatedDatasets, shuffled, withRows, type Fields } from '../support/samples.js';
import { logsFile, transfersIn } from '../support/tokens.js';
import { etlTraces } from '../support/traces.js';
import { cutAtBlocks, isTraced, STORIES, TOKEN_STORIES, TRACE_STORIES, type Step } from './files.js';
import { smallDatasetsOf, type SmallDatasets } from './small-datasets.js';
import type { World } from './world.js';

const PARTS = 20;
/** Above any block that the generator makes. */
const FIRST_FOLLOWED = 50_000_000;

/** Keeps sending for as long as the faults go on: new files, corrections, and a node's blocks. */
export class Feed {
  /** Files that can be sent again at any time. */
  readonly sent: string[] = [];
  /** How often each story was told, and how many reorganisations there were. */
  readonly told: Record<string, number> = {};
  producers: Command[] = [];
  follower: Command | undefined;
  readonly small: SmallDatasets;
  readonly #records: Records;
  readonly #labels: Text[];
  readonly #chain: ForkingChain;
  readonly #transactions = new Map<string, Text>();
  readonly #running: Promise<unknown>;
  #feeding = true;
  #files = 0;

  constructor(
    private readonly world: World,
    seed: number,
    files: number,
    private readonly rowsAFile: number,
  ) {
    const options = { transactions: files * rowsAFile, seed, receipts: true };
    const chain = generated(options);
    this.#records = recordsOf(chain);
    this.#labels = parseCsv(generatedDatasets(options, 'labels').labels);
    this.small = smallDatasetsOf(this.#records.blocks);
    const recipients = this.#records.contracts.slice(0, 5).map((row) => row.address!);
    this.#chain = new ForkingChain(FIRST_FOLLOWED, world.random, recipients);
    const runs = cutAtBlocks(chain.transactions, rowsAFile);
    const inParts = <T>(all: T[], part: number): T[] => all.filter((_, index) => index % PARTS === part);
    const listings = this.#records.scams.flatMap(({ id, name, category, status, addresses }) =>
      addresses.map((address) => ({ id, name, category, status, address })),
    );
    // A part goes with each turn of files, so most contracts, listings and labels come after their payments.
    const late = Array.from({ length: PARTS }, (_, part) => [
      ...[chain.blocks, chain.contracts].map((file) => withRows(file, (all) => inParts(all, part))),
      ...[listings, this.#labels, ...Object.values(this.small)]
        .map((rows) => inParts<Fields>(rows, part))
        .filter((rows) => rows.length > 0)
        .map((rows) => csv(rows)),
    ]);
    // Of every three runs, two go as files that overlap, and one has a story.
    const plain = runs.flatMap((rows, index) =>
      index % 3 === 2 ? [] : [index % 3 === 0 ? [...rows, ...(runs[index + 1] ?? []).slice(0, 30)] : rows],
    );
    this.#running = Promise.all([
      this.#sendFiles(shuffled(plain, world.random), late),
      this.#tellStories(
        shuffled(
          runs.filter((_, index) => index % 3 === 2),
          world.random,
        ),
      ),
      this.#follow(),
    ]);
  }

  /** How many transactions have been sent in files. */
  get transactions(): number {
    return this.#transactions.size;
  }

  /** Stops, and returns what must now be stored. */
  async stop(): Promise<Records & Record<'transfers' | 'labels' | 'traced', Text[]>> {
    this.#feeding = false;
    await this.#running;
    const followed = this.#chain.records;
    return {
      scams: this.#records.scams,
      labels: this.#labels,
      traced: [...[...this.#transactions.values()].filter(isTraced), ...followed.transactions],
      transfers: transfersIn([...this.#transactions.values(), ...followed.transactions.filter(hasLogs)]),
      transactions: [...this.#transactions.values(), ...followed.transactions],
      blocks: [...this.#records.blocks, ...followed.blocks],
      contracts: [...this.#records.contracts, ...followed.contracts],
    };
  }

  #write(text: string): string {
    return this.world.stack.write(`file-${this.#files++}`, text);
  }

  #expect(rows: Text[]): void {
    for (const row of rows) this.#transactions.set(row.hash!, row);
  }

  #count(name: string): void {
    this.told[name] = (this.told[name] ?? 0) + 1;
  }

  async #sendFiles(queue: Text[][], others: string[][]): Promise<void> {
    while (!this.world.closed && (others.length > 0 || (this.#feeding && queue.length > 0))) {
      const runs = this.#feeding ? queue.splice(0, 2) : [];
      const texts = [
        ...runs.flatMap((rows) => [
          csv(rows),
          logsFile(transfersIn(rows)),
          csv(etlTraces(rows.filter(isTraced))),
        ]),
        ...others.splice(0, this.#feeding ? 1 : others.length).flat(),
      ];
      const turn = texts.map((text) => this.#write(text));
      // Two producers send the same rows at once, so that consumers race to store them.
      do {
        const rate = this.#feeding ? ['--rate', String(5 * this.rowsAFile)] : [];
        this.producers = [0, 1].map(() => this.world.send(['produce', ...turn, ...rate]));
        await Promise.all(this.producers.map(({ done }) => done));
        await pause(10);
      } while (!this.world.closed && !this.producers.some(({ code }) => code === 0));
      this.sent.push(...turn);
      this.#expect(runs.flat());
      await this.world.nearlyCaughtUp();
    }
  }

  async #tellStories(queue: Text[][]): Promise<void> {
    const { world } = this;
    const names = shuffled(Object.keys(STORIES), world.random);
    for (const [index, rows] of queue.entries()) {
      if (!this.#feeding || world.closed) return;
      const name = names[index % names.length]!;
      const tokenName = Object.keys(TOKEN_STORIES)[index % Object.keys(TOKEN_STORIES).length]!;
      await Promise.all([
        this.#tell(name, STORIES[name]!(rows)),
        this.#tell(tokenName, TOKEN_STORIES[tokenName]!(transfersIn(rows))),
      ]);
      // After those, since a trace keeps the time that its transaction had when it was stored.
      const traceName = Object.keys(TRACE_STORIES)[index % Object.keys(TRACE_STORIES).length]!;
      await this.#tell(traceName, TRACE_STORIES[traceName]!(rows.filter(isTraced)));
      this.#expect(rows);
      await world.nearlyCaughtUp(1.5);
    }
  }

  async #tell(name: string, steps: Step[]): Promise<void> {
    const { world } = this;
    for (const { command, text, flags = [] } of steps) {
      const args = [command, ...(text ? [this.#write(text)] : []), ...flags];
      while (!world.closed && (await world.send(args).done).code !== 0) await pause(10);
    }
    this.#count(name);
  }

  async #follow(): Promise<void> {
    const { world } = this;
    const chain = this.#chain;
    const node = await chain.serve();
    const follow = [
      'follow',
      '--rpc',
      node.url,
      '--traces',
      '--confirmations',
      '0',
      '--from-block',
      String(chain.first),
    ];
    for (chain.mine(8); this.#feeding && !world.closed; await pause(3000)) {
      if (!this.follower || this.follower.code !== undefined) this.follower = world.start(follow);
      await world.nearlyCaughtUp(2);
      const depth = 1 + Math.floor(world.random() * 6);
      if (world.random() > 0.2) chain.mine();
      else {
        chain.reorganise(depth, depth + Math.round(world.random()));
        this.#count('a reorganisation');
      }
    }
    await this.follower?.stop('SIGKILL');
    for (let tries = 1; !world.closed; tries++) {
      const { code, stderr } = await world.start([...follow, '--to-block', String(chain.head)]).done;
      if (code !== 0 && tries === 3) world.crashes.push(`follow exited with ${code}: ${stderr.slice(-600)}`);
      if (code === 0 || tries === 3) break;
    }
    await node.close();
  }
}
