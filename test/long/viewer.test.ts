import { get } from 'node:http';
import { json } from 'node:stream/consumers';
import { isDeepStrictEqual } from 'node:util';
import t from 'tap';
import { followLeadingScams } from '#weir/analysis/taint/leaders.js';
import { waitUntil } from '#weir/support/time.js';
import { loadDashboards } from '#weir/viewer/dashboards.js';
import { needsBrowser, openBrowser } from '../support/browser.js';
import { needsKafka } from '../support/needs.js';
import { addressOf, csv, ETHER, hashOf, transaction } from '../support/samples.js';
import { addOutage, everyDataset, SHOWCASE } from '../support/showcase.js';
import { tokenTransfer } from '../support/tokens.js';
import { Stack } from '../support/stack.js';

const hasKafka = !(await needsKafka()).skip;
const stack = await Stack.shared({ kafka: hasKafka });
t.teardown(() => stack.close());
const space = stack.space();
const up = space.start(['up', ...everyDataset(stack)]);
const url = await up.printed(/dashboards are at (\S+)\./);
await addOutage(space);
await followLeadingScams(space.store);
if (hasKafka) await space.weir('replay', '--topic', 'labels', '--from-beginning');

t.test('a panel is asked for by name, and only from its own pages', async (t) => {
  const statusOf = (path: string, headers = {}): Promise<number | undefined> =>
    new Promise((resolve) =>
      get(url + path, { headers, agent: false }, (response) => resolve(response.resume().statusCode)),
    );
  const panel = '/api/frame?dashboard=weir-contracts&panel=5&from=0&to=2000000000';
  t.equal(await statusOf(panel), 200);
  t.equal(await statusOf(panel, { Host: 'elsewhere.invalid' }), 403);
  t.equal(await statusOf(panel, { 'Sec-Fetch-Site': 'cross-site' }), 403);
  const hostile = await fetch(`${url}${panel}&var-contract=${encodeURIComponent("\\') OR 1 --")}`);
  t.strictSame(((await hostile.json()) as { data: unknown }).data, [], 'a variable is a value');
  t.equal(await statusOf(`${panel}&var-contract=${'a'.repeat(501)}`), 400);
  t.equal(await statusOf(panel.replace('panel=5', 'panel=1')), 200, 'a released panel still answers');
  t.equal(await statusOf(panel.replace('from=0', 'from=now()')), 400);
  t.equal(await statusOf(`${panel}&database=system`), 404);
  t.equal(await statusOf('/api/frame?dashboard=weir-contracts&panel=SELECT+1&from=0&to=1'), 404);
  t.equal(await statusOf('/%2e%2e/package.json'), 404);
});

t.test("each panel's SQL, as the editor gets it, gives the panel's rows", async (t) => {
  const variables = {
    'var-address': SHOWCASE.address,
    'var-transaction': SHOWCASE.hash,
    'var-token': SHOWCASE.token,
    'var-scam': '#9998',
  };
  const ranges = [
    { from: '1435708800', to: '4000000000' },
    { from: '1488775000', to: '1520000123' },
  ];
  const differing: string[] = [];
  let withRows = 0;
  // The others follow the clock.
  for (const { uid, panels } of loadDashboards().filter(({ uid }) => !/pipeline|wash/.test(uid))) {
    for (const { id, title } of panels.filter(({ title }) => !title.startsWith('Age of'))) {
      const search = new URLSearchParams({
        dashboard: uid,
        panel: String(id),
        ...ranges[id % 2],
        ...variables,
      }).toString();
      const { data } = (await (await fetch(`${url}/api/frame?${search}`)).json()) as { data: unknown[] };
      const location = (await fetch(`${url}/sql/panel?${search}`, { redirect: 'manual' })).headers.get(
        'location',
      )!;
      const query = new URLSearchParams(location.split('#')[1]).get('query')!;
      const settings = { date_time_output_format: 'unix_timestamp' } as const;
      const opened = (await json(await space.store.reader.bytes(query, 'JSONCompact', { settings }))) as {
        data: unknown;
      };
      if (!isDeepStrictEqual(opened.data, data) || /now\(\)|\$__/.test(query))
        differing.push(`${uid}: ${title}`);
      withRows += Number(data.length > 0);
    }
  }
  t.strictSame(differing, []);
  t.ok(withRows > 50, `${withRows} have rows`);
});

t.test('in a browser', needsBrowser(), async (t) => {
  const { page, context, complaints, panel, current, open, search } = await openBrowser(t, url);

  await page.goto(url);
  for (const dashboard of loadDashboards()) {
    const reach: Record<string, () => Promise<void>> = {
      Scam: () => panel('Most lucrative scam').locator('.body a').click(),
      Token: () => panel('Top ten tokens by transfers').locator('.body a').first().click(),
      Address: () => search(SHOWCASE.address.toUpperCase()),
      Transaction: () => search(SHOWCASE.hash),
    };
    await (reach[dashboard.title]?.() ?? open(dashboard.title));
    for (const { title, type, targets } of dashboard.panels) {
      if (!hasKafka && /pipeline_(?:offsets|replays)/.test(targets[0]!.rawSql)) continue;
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

  await t.test('from the top scam to a counterparty by clicks alone, and back', async (t) => {
    const firstLink = async (title: string): Promise<string> => {
      const link = current(title).locator('.body a').first();
      const text = (await link.textContent())!;
      await link.click();
      return text;
    };
    const shows = (address: string): Promise<void> =>
      current('What it is').getByRole('link', { name: address }).waitFor();
    await open('Scams');
    const scam = await firstLink('Top ten scams by Ether received');
    const address = await firstLink('Its addresses');
    await shows(address);
    t.match(await current('Scams that list it').textContent(), scam);
    const counterparty = await firstLink('Who sent it the most');
    await shows(counterparty);
    t.not(counterparty, address);
    t.ok(
      (
        await space.query(
          `SELECT 1 FROM transactions WHERE from_address = '${counterparty}' AND to_address = '${address}'`,
        )
      ).length > 0,
    );
    await page.goBack();
    await shows(address);
    t.equal(await page.getByRole('searchbox').inputValue(), address);
    await page.goBack();
    await current('Its addresses').getByRole('link', { name: address }).waitFor();
    t.equal(await page.locator('select[name=scam]').inputValue(), scam);
    await page.goBack();
    await t.resolves(current('Top ten scams by Ether received').getByText(scam).waitFor());
  });

  await t.test('from an address to its ring, and from the graph to an address', async (t) => {
    await search(SHOWCASE.address);
    await current('Wash rings that it is in').locator('.body a').click();
    await current('The chosen ring').getByText('Synthetic Exchange 3').click({ force: true });
    await t.resolves(current('What it is').getByText('Synthetic Exchange 3').waitFor());
  });

  await open('Overview');
  const count = (total: number): Promise<void> =>
    panel('Transactions').getByText(total.toLocaleString('en-US')).waitFor();
  await count(SHOWCASE.transactions);
  await page.evaluate(() => (document.body.dataset.sameVisit = 'yes'));
  const name = `<img src=x onerror="document.title='run'">\\'; --&a=#`;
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
    stack.write(
      'label',
      csv([addressOf('sender'), SHOWCASE.address].map((address) => ({ address, name, kind: name }))),
    ),
  );
  await t.resolves(count(SHOWCASE.transactions + 1), 'a figure changes after an ingest');
  t.equal(await page.evaluate(() => document.body.dataset.sameVisit), 'yes', 'with no reload');

  await t.test('hostile text stays text', async (t) => {
    const isText = async (
      place: ReturnType<typeof page.locator>,
      text: string,
      what: string,
    ): Promise<void> => {
      await place.getByText(text).first().waitFor();
      t.equal(await page.locator('img').count(), 1, `${what}, and the logo is the only image`);
    };
    await open('Scams');
    await isText(panel('Top ten scams by Ether received'), name, "a scam's name");
    const categories = panel('Ether received, by category');
    await categories.locator('svg').hover();
    await isText(categories.locator('.body > div').last(), name, 'a tooltip');
    await isText(panel('Tokens that scams received most often'), '<img src=x>��', 'a symbol');
    await panel('Top ten scams by Ether received').getByRole('link', { name }).click();
    await isText(current('Ether received'), '1,000,000 ETH', 'a variable, which chooses its scam');
    await isText(current('Who paid it the most'), name, 'a label in a table');
    await search(hashOf(2));
    await isText(current('Sender and recipient'), name, 'a label of a sender');
    await search(SHOWCASE.address);
    await current('Wash rings that it is in').locator('.body a').click();
    await current('The chosen ring').getByText(name).hover({ force: true });
    await isText(
      panel('The chosen ring').locator('.body > div').last(),
      name,
      "a label in the graph's tooltip",
    );
    await search(name);
    await isText(page.getByRole('status'), name, 'the search box');
    await open('Tokens');
    await page.locator('select[name=token]').selectOption({ label: `<img src=x>�� ${addressOf('token')}` });
    await isText(
      panel('Top ten tokens by transfers'),
      '1,497.5',
      'a choice, with an amount scaled by its decimals',
    );
  });

  await open('Miners');
  const table = panel('Top ten miners by bytes mined');
  await table.getByRole('button', { name: 'Miner', exact: true }).click();
  const miners = await table.locator('.body a').allTextContents();
  t.strictSame(miners, miners.toSorted(), 'a table sorts');
  await table.locator('.copy').first().click();
  t.equal(await page.evaluate(() => navigator.clipboard.readText()), miners[0], 'an address is copied');
  await open('Overview');
  await current('Transactions over time').locator('svg path[fill="#3d84e6"]').nth(29).click({ force: true });
  await t.resolves(
    panel('Transactions over time').getByText('2018-01-01').waitFor(),
    'a click on a month shows its days',
  );
  await open('Miners');
  await page.getByLabel('Time range').selectOption('Last 30 days');
  await t.resolves(
    table.getByText('There are no blocks').waitFor(),
    'the range applies, with an empty state',
  );

  const background = (): Promise<string> =>
    page.evaluate(() => getComputedStyle(document.body).backgroundColor);
  const light = await background();
  await page.getByLabel('Switch between light and dark').click();
  t.not(await background(), light);
  await page.setViewportSize({ width: 375, height: 700 });
  await page.goto(`${url}/?dashboard=weir-wash`);
  await panel('Transfers of the chosen ring').locator('tbody td').first().waitFor();
  t.ok(
    await waitUntil(() => page.evaluate(() => document.documentElement.scrollWidth <= 375), 5000),
    'it fits a phone',
  );
  const unloaded = stack.space();
  await unloaded.weir('verify');
  await page.goto(`${url}/?dashboard=weir-contracts&database=${unloaded.name}`);
  await t.resolves(panel('Kinds of contract').getByText('No transactions or contracts are loaded').waitFor());
  await page.goBack();
  t.strictSame(complaints, []);

  await open('SQL');
  const [play] = await Promise.all([
    context.waitForEvent('page'),
    page.getByRole('link', { name: "ClickHouse's own page" }).click(),
  ]);
  await play.locator('#run').click();
  await t.resolves(
    play.getByText('received_wei').first().waitFor(),
    "ClickHouse's own SQL page runs a query",
  );
  t.equal(await play.locator('#user').inputValue(), 'reader');
  await play.close();
  await open('Overview');
  await page.getByText('Figures from').waitFor();

  await up.stop();
  await t.resolves(
    page.getByRole('alert').getByText('weir is not running').waitFor(),
    'and says when weir has gone',
  );
});
