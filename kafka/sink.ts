import type { Message as KafkaMessage, Producer } from 'kafkajs';
import { definitionOf, type Dataset } from '../schemas/datasets/index.js';
import type { KafkaCluster } from './connection.js';
import { headerOf, MESSAGE_TARGET_BYTES, type Message, type MessageSink } from './message.js';
import { producedNow } from './stamp.js';

/** Requests that may await their answer at once. */
const IN_FLIGHT = 4;
/** What Kafka and the short headers add to each message, at most. */
const RECORD_OVERHEAD = 150;

interface Pending {
  dataset: Dataset;
  messages: KafkaMessage[];
  bytes: number;
}

/**
 * Sends messages to their topics. A send whose outcome is unknown is simply sent again, without Kafka's
 * idempotence, because the consumers store each identity once.
 */
export class KafkaSink implements MessageSink {
  readonly #inFlight = new Set<Promise<void>>();
  #producer: Promise<Producer> | undefined;
  #pending: Pending | undefined;
  #turn = Math.floor(Math.random() * 1000);
  #failure: Error | undefined;

  /** `run` marks the messages, so that the consumers can count what became of them. */
  constructor(
    private readonly cluster: KafkaCluster,
    private readonly run: string,
    private readonly giveUp?: AbortSignal,
  ) {}

  takes(dataset: Dataset): boolean {
    return this.cluster.has(dataset);
  }

  async send({ dataset, envelope, source, file, run = this.run, value }: Message): Promise<void> {
    const header = envelope && headerOf(envelope);
    const bytes = value.length + (header ?? source ?? '').length + RECORD_OVERHEAD;
    // The broker's limit is on a request's whole batch, which kafkajs never splits.
    if (this.#pending?.dataset !== dataset || this.#pending.bytes + bytes > MESSAGE_TARGET_BYTES)
      this.#dispatch();
    if (!this.#pending) setImmediate(() => this.#dispatch());
    this.#pending ??= { dataset, messages: [], bytes: 0 };
    const produced = producedNow();
    const headers = {
      'weir-run': run,
      'weir-produced': String(produced),
      ...(header && { weir: header }),
      ...(source && { 'weir-source': source }),
      ...(file && { 'weir-file': file }),
    };
    this.#pending.messages.push({ value, headers, timestamp: String(Math.floor(produced / 1000)) });
    this.#pending.bytes += bytes;
    while (this.#inFlight.size >= IN_FLIGHT) await Promise.race(this.#inFlight);
    if (this.#failure) throw this.#failure;
  }

  async flush(): Promise<void> {
    this.#dispatch();
    await Promise.all(this.#inFlight);
    if (this.#failure) throw this.#failure;
  }

  async close(): Promise<void> {
    const producer = this.#producer;
    this.#producer = undefined;
    await producer?.then((connected) => connected.disconnect()).catch(() => undefined);
  }

  #dispatch(): void {
    if (!this.#pending) return;
    const { dataset, messages } = this.#pending;
    this.#pending = undefined;
    const turn = definitionOf(dataset).topic?.ordered ? 0 : this.#turn++;
    const record = {
      topic: this.cluster.topic(dataset),
      // The partitioner reads the turn from here. It is not sent.
      messages: messages.map((message) => ({ ...message, turn })),
      compression: this.cluster.codec,
      acks: -1,
    };
    const request = this.cluster
      .retryThroughOutage(
        async () => {
          const producer = (this.#producer ??= this.#connect());
          try {
            await this.cluster.outage.reportIfOverdue(producer.then((connected) => connected.send(record)));
          } catch (error) {
            if (this.#producer === producer) await this.close();
            throw error;
          }
        },
        this.giveUp,
        record.topic,
      )
      .catch((error: Error) => void (this.#failure ??= error))
      .finally(() => this.#inFlight.delete(request));
    this.#inFlight.add(request);
  }

  async #connect(): Promise<Producer> {
    const producer = this.cluster.kafka.producer({
      allowAutoTopicCreation: false,
      createPartitioner:
        () =>
        ({ message, partitionMetadata }) =>
          (message as KafkaMessage & { turn: number }).turn % partitionMetadata.length,
    });
    await producer
      .connect()
      .catch(async (error: Error) => (await producer.disconnect(), Promise.reject(error)));
    return producer;
  }
}
