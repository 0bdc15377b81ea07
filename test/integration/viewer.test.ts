import { get } from 'node:http';
import { chromium } from 'playwright-core';
import t from 'tap';
import { waitUntil } from '#weir/support/time.js';
import { loadDashboards } from '#weir/viewer/dashboards.js';
import { findProgram, needsKafka, needsProgram } from '../support/needs.js';
import { addressOf, csv, ETHER, generated, generatedTokens, transaction } from '../support/samples.js';
import { tokenTransfer } from '../support/tokens.js';
import { Stack } from '../support/stack.js';

const BROWSERS = ['chromium', 'chromium-browser', 'google-chrome'];
const hasKafka = !(await needsKafka()).skip;
const stack = await Stack.shared({ kafka: hasKafka });
t.teardown(() => stack.close());
const space = stack.space();
const options = { transactions: 30_000, seed: 9, receipts: true };
const chain = { ...generated(options), ...generatedTokens(options) };
const up = space.start([
  'up',
  ...Object.entries(chain).map(([name, text]) => stack.write(name, text)),
  stack.write('bad', csv([transaction(1, { gas: 'x' })])),
]);
const url = await up.printed(/dashboards are at (\S+)\./);

t.test('the server takes names, never SQL, and only from its own pages', async (t) => {
  const statusOf = (path: string, headers = {}): Promise<number | undefined> =>
    new Promise((resolve) =>
      get(url + path, { headers, agent: false }, (response) => resolve(response.resume().statusCode)),
    );
  const panel = '/api/frame?dashboard=weir-contracts&panel=5&from=0&to=2000000000';
  t.equal(await statusOf(panel), 200);
  t.equal(await statusOf(panel, { Host: 'elsewhere.invalid' }), 403);
  t.equal(await statusOf(panel, { 'Sec-Fetch-Site': 'cross-site' }), 403);
  t.equal(await statusOf(`${panel}&var-contract=${encodeURIComponent("' OR 1 --")}`), 400);
  t.equal(await statusOf(panel.replace('from=0', 'from=now()')), 400);
  t.equal(await statusOf(`${panel}&database=system`), 404);
  t.equal(await statusOf('/api/frame?dashboard=weir-contracts&panel=SELECT+1&from=0&to=1'), 404);
  t.equal(await statusOf('/%2e%2e/package.json'), 404);
});

t.test('in a browser', needsProgram(...BROWSERS), async (t) => {
  const quiet = ['--disable-background-networking', '--disable-component-update', '--disable-quic'];
  const browser = await chromium.launch({ executablePath: findProgram(...BROWSERS), args: quiet });
  t.teardown(() => browser.close());
  const context = await browser.newContext({
    viewport: { width: 1400, height: 900 },
    permissions: ['clipboard-read', 'clipboard-write'],
  });
  const page = await context.newPage();
  page.setDefaultTimeout(60_000);
  const complaints: string[] = [];
  page.on('console', (message) => message.type() === 'error' && complaints.push(message.text()));
  page.on('pageerror', (error) => complaints.push(error.message));
  page.on(
    'request',
    (request) => request.url().startsWith(url) || complaints.push(`fetched ${request.url()}`),
  );
  const panel = (title: string): ReturnType<typeof page.locator> =>
    page.locator('.panel', { has: page.getByRole('heading', { name: title }) });
  const open = (title: string): Promise<void> => page.getByRole('link', { name: title, exact: true }).click();

  await page.goto(url);
  for (const dashboard of loadDashboards()) {
    await open(dashboard.title);
    for (const { title, type, targets } of dashboard.panels) {
      if (!hasKafka && targets[0]!.rawSql.includes('pipeline_offsets')) continue;
      const mark =
        { stat: '.body span', table: 'tbody td' }[type] ??
        'svg path[fill="#3d84e6"], svg path[stroke="#3d84e6"]';
      await t.resolves(
        panel(title)
          .and(page.locator('[data-state=drawn]'))
          .locator(mark)
          .first()
          .waitFor({ state: 'attached' }),
        `${dashboard.title}: ${title}`,
      );
    }
  }

  await open('Overview');
  await panel('How many transactions?').getByText('30,000').waitFor();
  await page.evaluate(() => (document.body.dataset.sameVisit = 'yes'));
  const name = `<img src=x onerror="document.title='run'">'; --`;
  const payment = csv([transaction(2, { to_address: addressOf('scam'), value: 10n ** 6n * ETHER })]);
  await space.weir(
    'ingest',
    stack.write('payment', payment),
    stack.write(
      'token',
      csv([{ address: addressOf('token'), symbol: '<img src=x>\u001b\u202e', decimals: 3 }]),
    ),
    stack.write(
      'takings',
      csv(Array.from({ length: 999 }, (_, id) => tokenTransfer(id, { to_address: addressOf('scam') }))),
    ),
    stack.write('scam', csv([{ id: 9999, name, category: name, address: addressOf('scam') }])),
  );
  await t.resolves(
    panel('How many transactions?').getByText('30,001').waitFor(),
    'a figure changes after an ingest',
  );
  t.equal(await page.evaluate(() => document.body.dataset.sameVisit), 'yes', 'with no reload');

  await open('Scams');
  await t.resolves(
    panel('ten most lucrative').getByText(name).first().waitFor(),
    'a name with HTML is shown as text',
  );
  await panel('each category').locator('svg').hover();
  await t.resolves(
    panel('each category').locator('.body > div').last().getByText(name).waitFor(),
    'in a tooltip too',
  );
  await t.resolves(panel('Which tokens').getByText('<img src=x>��').waitFor(), 'and so is a symbol');
  t.equal(await page.locator('main img').count(), 0);
  await open('Tokens');
  await page.locator('select[name=token]').selectOption({ label: `<img src=x>�� ${addressOf('token')}` });
  await t.resolves(panel('ten tokens').getByText('1.498K').waitFor(), 'an amount is scaled by its decimals');
  t.equal(await page.locator('main img, #variables img').count(), 0);

  await open('Miners');
  const table = panel('ten miners');
  await table.getByRole('button', { name: 'Miner', exact: true }).click();
  const miners = await table.locator('.copy').allTextContents();
  t.strictSame(miners, miners.toSorted(), 'a table sorts');
  await table.locator('.copy').first().click();
  t.equal(await page.evaluate(() => navigator.clipboard.readText()), miners[0], 'an address is copied');
  await page.getByLabel('Time range').selectOption('Last 30 days');
  await t.resolves(table.getByText('No blocks').waitFor(), 'the range applies, with an empty state');

  const background = (): Promise<string> =>
    page.evaluate(() => getComputedStyle(document.body).backgroundColor);
  const light = await background();
  await page.getByLabel('Switch between light and dark').click();
  t.not(await background(), light);
  await page.setViewportSize({ width: 375, height: 700 });
  await page.goto(`${url}/?dashboard=weir-wash`);
  await panel('chosen ring').locator('tbody td').first().waitFor();
  t.ok(
    await waitUntil(() => page.evaluate(() => document.documentElement.scrollWidth <= 375), 5000),
    'it fits a phone',
  );
  t.strictSame(complaints, []);

  const [play] = await Promise.all([
    context.waitForEvent('page'),
    page.getByRole('link', { name: 'SQL' }).click(),
  ]);
  await play.locator('#run').click();
  await t.resolves(
    play.getByText('received_wei').first().waitFor(),
    "ClickHouse's own SQL page runs a query",
  );
  t.equal(await play.locator('#user').inputValue(), 'reader');
  await play.close();

  await up.stop();
  await t.resolves(
    page.getByRole('alert').getByText('weir is not running').waitFor(),
    'and says when weir has gone',
  );
});
