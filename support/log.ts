import { printable } from './text.js';

export type LogFormat = 'text' | 'json';
type Level = 'info' | 'warn' | 'error';
type Fields = Record<string, string | number | boolean | null>;

const CLEAR_LINE = '\r\x1b[2K';
const PREFIXES: Record<Level, string> = { info: '', warn: 'warning: ', error: 'error: ' };

let format: LogFormat = 'text';
let liveLine = '';

function write(level: Level, message: string, fields?: Fields): void {
  if (format === 'json') {
    process.stderr.write(`${printable(JSON.stringify({ time: new Date(), level, message, ...fields }))}\n`);
  } else {
    process.stderr.write(`${liveLine && CLEAR_LINE}${PREFIXES[level]}${printable(message)}\n${liveLine}`);
  }
}

/** How many messages are remembered, in a command that runs for ever. */
const MAX_SAID = 10_000;

/** For what is to be said only once. */
export class Said {
  readonly #topics = new Set<string>();

  isNew(topic: string): boolean {
    if (this.#topics.has(topic)) return false;
    if (this.#topics.size >= MAX_SAID) this.#topics.clear();
    this.#topics.add(topic);
    return true;
  }
}

/** Everything that is not a result goes through here, to stderr. `fields` appear in JSON logs only. */
export const log = {
  info: (message: string, fields?: Fields): void => write('info', message, fields),
  warn: (message: string, fields?: Fields): void => write('warn', message, fields),
  error: (message: string, fields?: Fields): void => write('error', message, fields),

  setFormat(next: LogFormat): void {
    format = next;
  },

  /** Whether `live` can redraw a line in place. */
  isInteractive: (): boolean => format === 'text' && process.stderr.isTTY,

  /** Keeps `line` below the log on a terminal, redrawn in place. An empty string removes it. */
  live(line: string): void {
    if (!log.isInteractive()) return;
    liveLine = printable(line).slice(0, (process.stderr.columns || 80) - 1);
    process.stderr.write(CLEAR_LINE + liveLine);
  },
};
