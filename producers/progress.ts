import { log } from '../support/log.js';
import { formatCount } from '../support/text.js';

const BAR_WIDTH = 20;

function duration(seconds: number): string {
  if (seconds < 100) return `${Math.ceil(seconds)} s`;
  return seconds < 6000 ? `${Math.round(seconds / 60)} min` : `${(seconds / 3600).toFixed(1)} h`;
}

/** A bar with the rate and the time left on a terminal; elsewhere a plain line every few seconds, while rows come. */
export class Progress {
  rows = 0;
  /** The share of the work that is done, from 0 to 1, when it is known. */
  share: number | undefined;
  label = '';
  #logged: number | undefined;
  readonly #started = performance.now();
  readonly #timer = setInterval(() => this.#show(), log.isInteractive() ? 200 : 5000).unref();

  stop(): void {
    clearInterval(this.#timer);
    log.live('');
  }

  #show(): void {
    const { rows, share, label } = this;
    const seconds = (performance.now() - this.#started) / 1000;
    const parts = [`${formatCount(rows)} rows`, `${formatCount(Math.round(rows / seconds))} rows/s`];
    if (share) parts.unshift(`${Math.floor(share * 100)}%`);
    if (share) parts.push(`${duration((seconds * (1 - share)) / share)} left`);
    const line = [...parts, label].join('  ');
    const bar =
      share === undefined ? '' : `${'█'.repeat(Math.round(share * BAR_WIDTH)).padEnd(BAR_WIDTH, '░')} `;
    if (log.isInteractive()) log.live(bar + line);
    else if (rows !== this.#logged) log.info(line, { rows, share: share ?? null });
    this.#logged = rows;
  }
}
