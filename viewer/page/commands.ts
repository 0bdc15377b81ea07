import { html } from 'lit-html';
import type { Site } from './model.js';

/** Text whose parts in backticks are code. A command of weir's gets the flags that aim it at the database on show. */
export function withCommands(text: string, { flags }: Site): unknown[] {
  return text
    .split('`')
    .map((part, at) =>
      at % 2 === 0 ? part : html`<code>${part.startsWith('weir ') ? `npx ${part}${flags}` : part}</code>`,
    );
}
