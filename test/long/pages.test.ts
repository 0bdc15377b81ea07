// The pages as people use them: with ranges, outages, long lists, keyboards and phones.
import type { Locator } from 'playwright-core';
import t, { type Test } from 'tap';
import { getAddress } from 'viem';
import { followLeadingScams } from '#weir/analysis/taint/leaders.js';
import { waitUntil } from '#weir/support/time.js';
import { loadDashboards } from '#weir/viewer/dashboards.js';
import { needsBrowser, openBrowser, type Visit } from '../support/browser.js';
import { needsKafka } from '../support/needs.js';
import { addressOf, csv, ETHER, hashOf, transaction, type Fields } from '../support/samples.js';
import { everyDataset, SHOWCASE } from '../support/showcase.js';
import { Stack } from '../support/stack.js';
import { tokenTransfer } from '../support/tokens.js';

const kafka = await needsKafka();
const stack = await Stack.shared({ kafka: !kafka.skip });
t.teardown(() => stack.close());
const space = stack.space();

// After the synthetic chain, which ends in 2019.
const [scam, victim, made, token] = ['scam', 'victim', 'made', 'token'].map(addressOf) as [
  string,
  string,
  string,
  string,
];
const at = (time: string): number => Date.parse(`${time}Z`) / 1000;
const paid = (id: number, time: string, more: Fields): Fields =>
  transaction(id, {
    block_number: 9_000_000 + id,
    block_timestamp: at(time),
    from_address: victim,
    to_address: scam,
    ...more,
  });
const LONG_NAME = 'A label that goes on and on, for well over sixty characters in all';
const own = {
  payments: [
    ...Array.from({ length: 60 }, (_, id) =>
      paid(100 + id, `2020-03-${String(10 + (id % 12))}T${String(10 + Math.floor(id / 12))}:30`, {
        value: ETHER,
      }),
    ),
    paid(200, '2020-04-02T10:00', { value: 19_995n * 10n ** 17n }),
    paid(201, '2020-04-02T11:00', { value: 5n }),
    paid(202, '2020-04-03T10:00', { value: 32n * ETHER, to_address: '', receipt_contract_address: made }),
    ...Array.from({ length: 12 }, (_, hop) =>
      paid(300 + hop, `2020-05-01T10:${10 + hop}`, {
        from_address: addressOf(hop % 2),
        to_address: addressOf((hop + 1) % 2),
        value: 5n * 10n ** 11n,
      }),
    ),
  ],
  transfers: [1, 2].map((id) =>
    tokenTransfer(id, {
      to_address: victim,
      value: 54n * 10n ** 20n,
      block_timestamp: at('2020-03-10T10:00'),
    }),
  ),
  listing: [{ id: 7777, name: 'late.invalid', category: 'Phishing', address: scam }],
  name: [victim, addressOf(0)].map((address) => ({ address, name: LONG_NAME })),
};
const files = [
  ...everyDataset(stack),
  ...Object.entries(own).map(([name, rows]) => stack.write(`own-${name}.csv`, csv(rows))),
];
await space.weir('ingest', ...files);
await space.weir('wash');
await followLeadingScams(space.store);
let up = space.start(['up']);
const url = await up.printed(/Dashboards +(\S+)/);
const SCAM = `var-scam=${encodeURIComponent('late.invalid #7777')}`;
const tinyRing = String(
  await space.value(`SELECT ring FROM wash_rings WHERE has(members, '${addressOf(0)}')`),
);

type Shows = (place: Locator, text: string | RegExp, what?: string) => Promise<unknown>;

/** A test in a new browser, which fails on any error in its console. */
function inBrowser(
  name: string,
  options: Parameters<typeof openBrowser>[2],
  body: (t: Test, visit: Visit, shows: Shows) => Promise<void>,
): void {
  void t.test(name, needsBrowser(), async (t) => {
    const visit = await openBrowser(t, url, options);
    await body(t, visit, (place, text, what) =>
      t.resolves(place.getByText(text).first().waitFor(), what ?? String(text)),
    );
    t.strictSame(visit.complaints, []);
  });
}

const boxesOf = ({ page }: Visit): Promise<string> =>
  page
    .locator('.edge input')
    .evaluateAll((boxes) => boxes.map((box) => (box as HTMLInputElement).value).join(' '));

/** A point in a chart, by its share of the way from the first bar to the last. It is above most bars. */
async function pointIn(chart: Locator, share: number): Promise<[number, number]> {
  await chart.scrollIntoViewIfNeeded();
  const bars = chart.locator('svg path[fill="#3d84e6"]');
  await bars.first().waitFor({ state: 'attached' });
  const [first, last, whole] = await Promise.all(
    [bars.first(), bars.last(), chart.locator('weir-chart')].map(async (each) => (await each.boundingBox())!),
  );
  return [first!.x + first!.width / 2 + share * (last!.x - first!.x), whole!.y + 45];
}

inBrowser('a figure is for the span that is shown', {}, async (t, visit, shows) => {
  const { page, current, load, search } = visit;
  await load('contracts&from=2018-03-06&to=2018-03-06');
  await shows(current('Top ten contracts by Ether received'), 'All of 2018-03');
  await load('miners&from=2018-02&to=2018-02');
  t.equal(await boxesOf(visit), '2018-02-01 00:00 2018-02-28 23:59', 'a month in a link is that month');
  t.equal(await page.locator('.months').count(), 0);

  await load('scams&from=2020-03-12&to=2020-03-13T11:59Z');
  await shows(current('Top ten scams by Ether received'), '7 ETH');
  await current('Top ten scams by Ether received').locator('.body a').first().click();
  await shows(current('Ether received'), '7 ETH', 'the same on its own page');
  await shows(current('Its addresses'), '7 ETH');

  await page.mouse.click(...(await pointIn(current('Ether received over time'), 0)));
  await shows(current('Ether received'), /^1 ETH$/);
  t.equal(await boxesOf(visit), '2020-03-12 10:00 2020-03-12 10:59', "an hour's bar");
  await page.locator('#to').focus();
  await page.locator('#to').fill('2020-03-14');
  t.equal(await boxesOf(visit), '2020-03-12 10:00 2020-03-14 10:59', 'whose hours stay in sight');
  await page.goBack();
  t.equal(await boxesOf(visit), '2020-03-12 10:00 2020-03-12 10:59', 'Back, while the box has the focus');

  await load('overview&from=2018-06-01&to=2018-06-30');
  await page.locator('#to').focus();
  await page.keyboard.type('0631');
  await t.resolves(page.locator('.edge:has(#to) .fault').waitFor(), '31 June');
  t.match(page.url(), /to=2018-06-\d\d/, 'does not open the range');
  await load('overview&to=2018-02-31');
  await shows(page.getByRole('alert'), '“2018-02-31” is no date');

  await load(`address&var-address=${victim}`);
  await page.locator('#from').fill('2030-01-01');
  await shows(page.getByRole('alert'), 'From is later than To');
  await search(scam);
  t.equal(await page.getByText(LONG_NAME.slice(0, 20)).count(), 0, "no other address's figures");
  await search(hashOf(200));
  await shows(current('Value and fee'), '1,999.5', 'a hash opens whatever the range');
});

inBrowser('from the Scams page to an exchange', {}, async (t, { page, current, panel, load }, shows) => {
  await load('scams&to=2019');
  await current('Top ten scams by Ether received').locator('.body a').first().click();
  await shows(current('Its Ether, hop by hop'), /^Synthetic Exchange/);
  const stop = current('The ends of its Ether').getByRole('row').filter({ hasText: 'Reached a stop' });
  await stop.first().getByRole('link').first().click();
  await shows(current('What it is'), /exchange/i);
  await page.goBack();
  await current('Payments that carried its Ether').getByRole('row').nth(1).getByRole('link').last().click();
  await shows(current('Value and fee').locator('tbody'), /\d/, 'a payment leads to its transaction');

  const [least] = await space.query(
    'SELECT toString(id) AS id, name FROM top_scams ORDER BY received_wei, id LIMIT 1',
  );
  const { id, name } = least as Record<string, string>;
  await load(`scam&var-scam=${encodeURIComponent(`${name} #${id}`)}`);
  await shows(current('Age of its trail'), 'It has not been followed yet');
  await shows(current('Age of its trail'), `weir taint --scam ${id}`);
  await t.resolves(panel('Its Ether, hop by hop').waitFor({ state: 'hidden' }));
});

inBrowser('a page says only what is so', {}, async (t, { page, current, load }, shows) => {
  await load(`address&var-address=${victim}`);
  await shows(current('Latest transactions'), /^1,999\.5$/);
  await shows(current('Latest transactions'), '0.000000000000000005');
  await shows(current('Latest transactions'), 'Unknown', 'an outcome with no receipt');
  await shows(current('Latest token transfers'), '5,400,000,000,000,000,000,000');
  await shows(current('Tokens received'), '≈ 10,800,000,000,000,000,000,000');

  await load(`wash&var-ring=${tinyRing}`);
  await shows(current('The chosen ring'), '0.000003 ETH');
  await load(`wash&var-ring=${tinyRing}&to=2019`);
  await shows(current('The chosen ring'), 'The chosen ring has no transfers in this range');
  await load('wash&var-ring=abcdef');
  await shows(current('The chosen ring'), 'The last search found no such ring');
  await load(`tokens&var-token=${token}&to=2019`);
  await shows(current('Transfers of the chosen token'), 'The chosen token was not transferred');
  await load('scam&var-scam=gone+%231');
  await shows(current('Ether received'), 'No loaded list has this scam');

  const other = stack.space();
  await other.weir('verify');
  await load(`wash&database=${other.name}`);
  await shows(page.locator('#unloaded'), `npx weir ingest FOLDER --database ${other.name} --data-dir`);
  await shows(
    current('Rings that moved Ether'),
    `No transactions are loaded. Add them with npx weir ingest FOLDER --database ${other.name}`,
  );
  await other.weir('ingest', files.at(-4)!);
  await shows(
    current('Rings that moved Ether'),
    `Not searched yet: run npx weir wash --database ${other.name}`,
  );

  await space.store.head.run(
    'INSERT INTO raw_rejects SELECT * REPLACE (rejected_at - 3600 AS rejected_at) FROM raw_rejects',
  );
  await space.store.head.run(
    `INSERT INTO log_offsets SELECT now(), 'sampled', 0, 0, arrayJoin([2, 9, 5]), 9`,
  );
  await load('pipeline&from=now-1m');
  await shows(
    current('Rejected rows'),
    'gas must be a whole number from 0, of at most 19 digits, but it is "x"',
  );
  await shows(current('Rejected rows'), /bad$/, 'and its file');
  t.match(
    (await current('Offsets of each partition').locator('tr', { hasText: 'sampled' }).allInnerTexts())[0],
    /9\s+9\s+0$/,
    'the latest of one second',
  );
  await shows(current('Consumer lag'), 'Time (UTC)');
  await shows(current('Consumer lag'), /^\d{4}-\d\d-\d\d \d\d:\d\d/);
});

void t.test('a replay is shown as one', { skip: kafka.skip ?? needsBrowser().skip }, async (t) => {
  const { current, load, complaints, page } = await openBrowser(t, url);
  const stored = (): Promise<unknown> =>
    space.value('SELECT max(time) FROM pipeline_batches WHERE stored > 0');
  const before = await stored();
  await load('pipeline&from=now-1h');
  const delay = await current('Delay from produced to visible').locator('.body').innerText();
  const replay = space.start(['replay', '--topic', 'transactions', '--from-offset', '0', '--rate', '1200']);
  await t.resolves(current('Replays').getByText('Running').waitFor());
  await replay.succeeded();
  const row = current('Replays').locator('tbody tr', { hasText: 'Done' });
  t.match(await row.innerText(), /transactions\s+Done\s+0(?:, 0)*\s+\d+\s+100%\s+0\s+0\s+20,0\d\d\s+1$/);
  t.strictSame(
    [await stored(), await current('Delay from produced to visible').locator('.body').innerText()],
    [before, delay],
  );
  const since = await current('Time since rows were last stored').locator('.body span').getAttribute('title');
  t.ok(Number(since) > 10, 'and stores no rows');

  t.notMatch(await current('Consumer lag').innerText(), 'partition 0');
  await page.getByLabel('Lag of').selectOption(`${space.name}.transactions`);
  await t.resolves(current('Consumer lag').getByText('partition 2').waitFor(), 'partitions on demand');
  t.strictSame(complaints, []);
});

inBrowser('no trail ends early', {}, async (t, { page, current, load, search }, shows) => {
  await load('tokens');
  await current('Top ten tokens by transfers').locator('.body a').first().click();
  await current('Latest transfers').getByText('Rows 1 to 25').waitFor();
  await current('Who sent the most').locator('.body a').first().click();
  await shows(current('Latest token transfers'), 'Rows 1 to 25');

  await load(`scam&${SCAM}`);
  const list = current('Payments to it');
  const hashes: string[] = [];
  for (const rows of ['1 to 25', '26 to 50', '51 to 62']) {
    await list.getByText(`Rows ${rows}`).waitFor();
    hashes.push(...(await list.locator('[data-heading=Transaction] a').allTextContents()));
    await list.getByRole('button', { name: 'Next' }).click({ force: true });
  }
  t.equal(new Set(hashes).size, 62, 'each payment is on one page');
  await list.getByRole('link', { name: victim }).first().click();
  await shows(current('Whom it sent the most'), '⚠ scam');

  await search(`https://explorer.invalid/tx/${hashOf(202)}?tab=logs`);
  await current('Sender and recipient').getByRole('link', { name: made }).click();
  await shows(current('What it is'), '32 ETH', 'a creation names its contract, which began with Ether');
  await search(`"${victim.slice(0, 9)}\u200b${victim.slice(9)}"`);
  await shows(
    current('What it is'),
    LONG_NAME.slice(0, 20),
    'an address in quotes, with a character that is not seen',
  );
  t.notOk(await page.locator('#warning').isVisible());
  await search(getAddress(scam).replace(/[A-F]/, (letter) => letter.toLowerCase()));
  await shows(page.locator('#warning'), 'do not fit its checksum');

  await load('wash');
  const ring = current('Top ten token rings by transfers').locator('tbody tr').first();
  const symbol = await ring.locator('[data-heading=Symbol]').innerText();
  await ring.getByRole('link').first().click();
  await shows(current('Why the chosen ring has its grade'), symbol, 'a token ring names its token');
  t.match(
    await current('Why the chosen ring has its grade').innerText(),
    /Rounds\s+Imbalance\s+A round takes/,
  );
  await shows(current('Transfers of the chosen ring'), 'Rows 1 to 25');
  await load('overview&from=2020-03-10&to=2020-03-20');
  await shows(current('Monthly totals, to the wei').locator('[data-heading="Average value"]'), /^1 ETH$/);
});

inBrowser('habits', {}, async (t, visit, shows) => {
  const { page, current, load, open } = visit;
  await load('overview&from=2020-03-10&to=2020-03-21');
  const chart = current('Transactions over time');
  await page.mouse.move(...(await pointIn(chart, 2 / 11)));
  await page.mouse.down();
  await page.mouse.move(...(await pointIn(chart, 5 / 11)), { steps: 4 });
  await page.mouse.up();
  await shows(current('Transactions'), /^20$/);
  t.equal(await boxesOf(visit), '2020-03-12 00:00 2020-03-15 23:59', 'a drag chooses its bars');
  await open('Pipeline');
  t.equal(await page.getByLabel('Time range').inputValue(), '|');
  await open('Gas');
  t.equal(await boxesOf(visit), '2020-03-12 00:00 2020-03-15 23:59', 'the range outlasts Pipeline');
  await page.getByRole('searchbox').fill('0xabc');
  await page.getByLabel('Time range').selectOption('2015 to 2019');
  await current('Fees paid').waitFor();
  t.equal(await page.getByRole('searchbox').inputValue(), '0xabc');
  await open('Overview');
  await page.mouse.click(...(await pointIn(chart, 0)));
  t.match(
    await boxesOf(visit),
    /^2015-08-01 00:00 2015-08-31/,
    'the space above a short bar takes the click',
  );

  await load(`scam&${SCAM}`);
  const link = current('Payments to it').getByRole('link', { name: victim }).nth(20);
  await link.focus();
  const top = await page.evaluate(() => scrollY);
  await page.keyboard.press('Enter');
  await current('What it is').waitFor();
  t.notMatch(page.url(), 'var-scam', "a link has no other page's variables");
  await page.goBack();
  t.ok(
    top > 300 && (await waitUntil(async () => (await page.evaluate(() => scrollY)) === top, 30_000)),
    'Back returns to the place',
  );
  const focused = (): Promise<string> =>
    page.evaluate(() => `${document.activeElement!.tagName} ${document.activeElement!.textContent}`);
  t.equal(await focused(), `A ${victim}`);
  await space.weir('ingest', stack.write('more.csv', csv([paid(400, '2020-06-01T10:00', { value: 77n })])));
  await current('Payments to it').getByText('0.000000000000000077').waitFor();
  t.equal(await focused(), `A ${victim}`, 'an update keeps the focus');
  await page.getByRole('navigation').getByRole('link', { name: 'Overview' }).press('Enter');
  await current('Transactions').waitFor();
  t.equal(await focused(), 'A Overview', 'and so does Enter on a tab');

  await chart.locator('weir-chart').press('End');
  await shows(chart.locator('.readout'), '2020-06: Transactions 1', "the keyboard reads a chart's values");
  await page.keyboard.press('Enter');
  t.match(await boxesOf(visit), /^2020-06-01/);
  const about = current('Blocks').locator('.about');
  await about.focus();
  t.ok(await about.getByRole('tooltip').isVisible());
  await page.keyboard.press('Escape');
  t.notOk(await about.getByRole('tooltip').isVisible(), 'Escape closes what a panel says of itself');
});

/** The texts that are cut, or reach past the side of their panel or of the screen. Names and hashes end in an ellipsis. */
function cutTexts(): string[] {
  const cells = document.querySelectorAll(
    'td.number, .stat .body, .notice p, nav a, weir-graph text, .months',
  );
  return [...cells].flatMap((cell) => {
    const [box, limit] = [cell, cell.closest('.panel') ?? document.body].map((each) =>
      each.getBoundingClientRect(),
    ) as [DOMRect, DOMRect];
    const isOutside =
      box.width > 0 && (box.left < limit.left || box.right > Math.min(limit.right, innerWidth) + 1);
    return isOutside || (cell instanceof HTMLElement && cell.scrollWidth > cell.clientWidth + 1)
      ? cell.textContent
      : [];
  });
}

for (const width of [390, 1280]) {
  inBrowser(
    `nothing is cut at ${width} px`,
    { viewport: { width, height: 800 }, hasTouch: true },
    async (t, visit) => {
      const { page, load, current } = visit;
      const subjects = `var-address=${victim}&var-transaction=${SHOWCASE.hash}&var-token=${SHOWCASE.token}&var-ring=${tinyRing}&${SCAM}`;
      for (const { uid, title } of loadDashboards()) {
        await load(`${uid.slice('weir-'.length)}&${subjects}`);
        await waitUntil(async () => (await page.evaluate(cutTexts)).length === 0, 3000);
        t.strictSame(await page.evaluate(cutTexts), [], title);
        t.equal(await page.evaluate(() => document.documentElement.scrollWidth), width);
      }
      const [large] = await space.query('SELECT ring, size FROM wash_rings ORDER BY size DESC LIMIT 1');
      await load(`wash&var-ring=${String(large!.ring)}`);
      t.equal(
        await current('The chosen ring').locator('svg text').count(),
        Number(large!.size),
        'each account of a large ring is named',
      );
      await load('overview');
      for (const share of [0.4, 0.5]) {
        const before = page.url();
        await page.touchscreen.tap(...(await pointIn(current('Transactions over time'), share)));
        await page.waitForURL((now) => now.href !== before);
      }
    },
  );
}

inBrowser('the synthetic chain gives telling panels', {}, async (t, { current, load }) => {
  await load('overview&to=2019');
  const labels = await current('Transactions in the latest minutes')
    .locator('svg text')
    .filter({ hasText: /^\d{4}-/ })
    .allTextContents();
  t.ok(
    Date.parse(labels.at(-1)!) - Date.parse(labels[0]!) < 3_600_000,
    'the latest minutes are within an hour',
  );
  await load('wash');
  const rings = current('Top traders by Ether sent within rings, three a ring at most').locator(
    '[data-heading=Ring]',
  );
  t.ok(new Set(await rings.allInnerTexts()).size > 3);
});

void t.test('a page knows when weir hangs or is gone', needsBrowser(), async (t) => {
  const { page, current, load, complaints } = await openBrowser(t, url);
  const alert = page.getByRole('alert');
  await load('overview');
  up.child.kill('SIGSTOP');
  await t.resolves(alert.getByText('weir is not answering').waitFor());
  t.ok(await page.locator('main.stale').isVisible());
  t.ok(
    parseInt((await page.locator('#age').innerText()).replace('Figures from', '')) >= 4,
    "with the figures' age",
  );
  up.child.kill('SIGCONT');
  await t.resolves(alert.waitFor({ state: 'hidden' }));
  t.strictSame(complaints, []);

  await page.getByLabel('Live').uncheck();
  await up.stop();
  await page.getByLabel('Time range').selectOption('Last 30 days');
  await t.resolves(alert.getByText('weir is not running').waitFor());
  up = space.start(['up', '--port', new URL(url).port]);
  await t.resolves(
    current('Transactions').getByText('There are no transactions').waitFor(),
    'it carries on, though not live',
  );
  await t.resolves(alert.waitFor({ state: 'hidden' }));
  t.strictSame(
    complaints.filter((text) => !text.startsWith('Failed to load resource: net::')),
    [],
  );
});
