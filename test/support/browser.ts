// A real Chromium on the viewer.
import {
  chromium,
  type BrowserContext,
  type BrowserContextOptions,
  type Locator,
  type Page,
} from 'playwright-core';
import type { Test } from 'tap';
import { findProgram, needsProgram } from './needs.js';

const BROWSERS = ['chromium', 'chromium-browser', 'google-chrome'];
const QUIET = ['--disable-background-networking', '--disable-component-update', '--disable-quic'];

export const needsBrowser = (): { skip?: string } => needsProgram(...BROWSERS);

export interface Visit {
  page: Page;
  context: BrowserContext;
  /** Errors in the console, and requests to anywhere else. */
  complaints: string[];
  panel: (title: string) => Locator;
  /** The panel, once it shows the answer for the URL. */
  current: (title: string) => Locator;
  /** Clicks a tab. */
  open: (title: string) => Promise<void>;
  search: (text: string) => Promise<void>;
  /** Loads a dashboard, such as `scams&from=2018`, and waits for all its panels. */
  load: (query: string) => Promise<void>;
}

export async function openBrowser(t: Test, url: string, options: BrowserContextOptions = {}): Promise<Visit> {
  const browser = await chromium.launch({ executablePath: findProgram(...BROWSERS), args: QUIET });
  t.teardown(() => browser.close());
  const context = await browser.newContext({
    viewport: { width: 1400, height: 900 },
    locale: 'en-US',
    // Far from UTC, which is what the page must show.
    timezoneId: 'Asia/Tokyo',
    permissions: ['clipboard-read', 'clipboard-write'],
    ...options,
  });
  const page = await context.newPage();
  page.setDefaultTimeout(60_000);
  const complaints: string[] = [];
  page.on('console', (message) => message.type() === 'error' && complaints.push(message.text()));
  page.on('pageerror', (error) => complaints.push(error.message));
  page.on(
    'request',
    (request) =>
      /^data:/.test(request.url()) ||
      request.url().startsWith(url) ||
      complaints.push(`fetched ${request.url()}`),
  );
  const panel = (title: string): Locator =>
    page.locator('.panel', { has: page.getByRole('heading', { name: title, exact: true }) });
  return {
    page,
    context,
    complaints,
    panel,
    current: (title) => panel(title).and(page.locator('[aria-busy=false]')),
    open: (title) => page.getByRole('navigation').getByRole('link', { name: title, exact: true }).click(),
    async search(text) {
      await page.getByRole('searchbox').fill(text);
      await page.keyboard.press('Enter');
    },
    async load(query) {
      await page.goto(`${url}/?dashboard=weir-${query}`);
      await page.getByText('Figures from').waitFor();
    },
  };
}
