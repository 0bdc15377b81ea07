import {
  headerOf,
  MESSAGE_TARGET_BYTES,
  type Delivery,
  type Message,
  type MessageSink,
} from '../kafka/message.js';
import { producedNow, stampAt } from '../kafka/stamp.js';
import type { Pipeline } from './pipeline.js';

/** Small messages wait for company, up to this many, so that each is not a job of its own. */
const MAX_WAITING = 1000;

/** Hands a producer's messages straight to the consumer, for when there is no Kafka. */
export class DirectSink implements MessageSink {
  #waiting: Delivery[] = [];
  #bytes = 0;

  constructor(
    private readonly pipeline: Pipeline,
    private readonly run: string,
  ) {}

  takes(): boolean {
    return true;
  }

  async send({ dataset, envelope, source, file, run = this.run, value }: Message): Promise<void> {
    if (this.#waiting[0]?.dataset !== dataset) this.#push();
    if (this.#waiting.length === 0) setImmediate(() => this.#push());
    this.#waiting.push({
      dataset,
      value,
      header: envelope && headerOf(envelope),
      run,
      source,
      file,
      timestamp: Date.now(),
      stamp: stampAt(producedNow()),
    });
    if ((this.#bytes += value.length) >= MESSAGE_TARGET_BYTES / 2 || this.#waiting.length >= MAX_WAITING)
      this.#push();
    await this.pipeline.room();
  }

  flush(): Promise<void> {
    this.#push();
    return this.pipeline.drain();
  }

  #push(): void {
    this.#bytes = 0;
    if (this.#waiting.length > 0) this.pipeline.push(this.#waiting.splice(0));
  }
}
