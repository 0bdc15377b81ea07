import { html, type TemplateResult } from 'lit-html';
import type { Dashboard } from './model.js';
import { navigate, setting } from './url.js';

/** The address or hash in some text, which may be in quotes or in an explorer's URL, and have characters that are not seen. */
function hexIn(text: string, digits: number): string | undefined {
  const found = new RegExp(`(?:^|[^0-9a-z])(?:0x)?([0-9a-f]{${digits}})(?:[^0-9a-z]|$)`, 'i').exec(
    text.replace(/\p{Cf}/gu, ''),
  );
  return found ? `0x${found[1]}` : undefined;
}

function search(event: SubmitEvent): void {
  event.preventDefault();
  const text = (event.target as HTMLFormElement).querySelector('input')!.value.trim();
  const hash = hexIn(text, 64);
  const name = hash ? 'transaction' : /\/token\/0x/.test(text) ? 'token' : 'address';
  navigate({ dashboard: `weir-${name}`, [`var-${name}`]: hash ?? hexIn(text, 40) ?? text });
}

/** The box keeps what is being typed until the page is about something else. */
export function searchTemplate(dashboard: Dashboard | undefined): TemplateResult {
  return html`<form role="search" @submit=${search}>
    <input
      id="search"
      type="search"
      placeholder="Address or hash"
      aria-label="Address or transaction hash"
      spellcheck="false"
      autocomplete="off"
      maxlength="400"
      .value=${dashboard?.subject ? setting(`var-${dashboard.subject}`) : ''}
    />
  </form>`;
}

/** What to say in place of the panels while the page's subject is not given, or ''. */
export function promptFor({ subject }: Dashboard): string {
  const text = setting(`var-${subject}`);
  if (!subject || hexIn(text, subject === 'transaction' ? 64 : 40)) return '';
  if (text === '')
    return 'Type or paste an address or a transaction hash into the search box, or click an address in any table.';
  return `“${text}” cannot be looked up. An address is 0x and 40 hex digits, and a transaction hash is 0x and 64.`;
}
