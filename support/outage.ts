import { EventEmitter } from 'node:events';
import { messageOf } from './errors.js';
import { log } from './log.js';
import { pause } from './time.js';

const MAX_DELAY_MS = 3000;
/** A shorter absence, such as a leader being elected, is not worth a line. */
const NOTICE_MS = 1000;
/** A server that hangs fails no request until that times out. So a request this old counts as an outage already. */
const OVERDUE_MS = 15_000;

/** A service has been silent for this long. */
export class Overdue extends Error {
  readonly code = 'ETIMEDOUT';

  constructor(readonly waitedMs: number) {
    super(`no answer in ${waitedMs / 1000} s`);
  }
}

/** A time in which one service did not answer. `began` and `ended` are in Unix milliseconds. */
export interface OutageReport {
  /** Such as `Kafka`, or `The node at https://example.org`. */
  service: string;
  reason: string;
  began: number;
  ended?: number;
}

interface State {
  /** The callers whose last try failed. The outage lasts until none is left. */
  waiting: Set<object>;
  began?: number;
  /** Set once the outage has been said. */
  report?: OutageReport;
}

/** By service, for the whole process. */
const states = new Map<string, State>();

/** Emits each outage when it is first said, and again when it has ended. */
export const outageEvents = new EventEmitter<{ changed: [OutageReport] }>();

export function currentOutages(): OutageReport[] {
  return [...states.values()].flatMap(({ report }) => report ?? []);
}

/** The services that this process uses. */
export function knownServices(): string[] {
  return [...states.keys()];
}

/** Waits out the absence of one service, and says so once each way however many callers are waiting. */
export class Outage {
  readonly #state: State;

  constructor(
    private readonly service: string,
    private readonly isTransient: (error: unknown) => boolean,
  ) {
    this.#state = states.get(service) ?? { waiting: new Set() };
    states.set(service, this.#state);
  }

  #failed(caller: object, error: unknown): void {
    const [state, { service }] = [this.#state, this];
    state.waiting.add(caller);
    state.began ??= Date.now() - (error instanceof Overdue ? error.waitedMs : 0);
    if (state.report || Date.now() - state.began < NOTICE_MS) return;
    const reason = messageOf(error).split('\n')[0]!;
    state.report = { service, reason, began: state.began };
    log.warn(`${service} is not answering (${reason}). Waiting for it; nothing is lost.`, { service });
    outageEvents.emit('changed', state.report);
  }

  #answered(caller: object): void {
    const [state, { service }] = [this.#state, this];
    state.waiting.delete(caller);
    if (state.waiting.size > 0) return;
    const { report } = state;
    state.began = state.report = undefined;
    if (!report) return;
    const ended = Date.now();
    const seconds = Math.round((ended - report.began) / 1000);
    log.info(`${service} is back after ${seconds} s.`, { service, seconds });
    outageEvents.emit('changed', { ...report, ended });
  }

  /** The result of one request, which is an outage for as long as it is overdue. */
  async reportIfOverdue<T>(request: Promise<T>): Promise<T> {
    const timer = setTimeout(() => this.#failed(request, new Overdue(OVERDUE_MS)), OVERDUE_MS);
    try {
      const result = await request;
      this.#answered(request);
      return result;
    } finally {
      clearTimeout(timer);
      this.#state.waiting.delete(request);
    }
  }

  /**
   * Repeats `work` while it fails for a passing reason. Once `giveUp` aborts, any failure is thrown. Work that
   * goes on for good, as a subscription does, calls `answered` when it has reached the service.
   */
  async retryThroughOutage<T>(work: (answered: () => void) => Promise<T>, giveUp?: AbortSignal): Promise<T> {
    const caller = {};
    try {
      for (let delay = 100; ; delay = Math.min(delay * 2, MAX_DELAY_MS)) {
        try {
          const result = await work(() => this.#answered(caller));
          this.#answered(caller);
          return result;
        } catch (error) {
          if (giveUp?.aborted || !this.isTransient(error)) throw error;
          this.#failed(caller, error);
          await pause(delay * (0.5 + Math.random() / 2), giveUp);
        }
      }
    } finally {
      // After a failure, the outage goes on until the service answers someone else.
      this.#state.waiting.delete(caller);
    }
  }
}
