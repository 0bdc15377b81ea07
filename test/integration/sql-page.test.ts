import { readFileSync } from 'node:fs';
import t from 'tap';
import { defineView } from '#weir/clickhouse/own/define.js';
import { Store } from '#weir/clickhouse/store.js';
import { waitUntil } from '#weir/support/time.js';
import { serveViewer } from '#weir/viewer/server.js';
import { needsBrowser, openBrowser } from '../support/browser.js';
import { addressOf, csv, ETHER, hashOf, MARCH_2017, transaction } from '../support/samples.js';
import { Stack } from '../support/stack.js';

const stack = await Stack.shared();
const space = stack.space();
const DAY = 86_400;
const MARKUP = '=1+1<img src=x onerror="document.title=1">';
const payments = [0, 0, 40, 80].map((days, id) =>
  transaction(id, { value: 1000n * ETHER + BigInt(id), block_timestamp: MARCH_2017 + days * DAY }),
);
await space.weir(
  'ingest',
  stack.write('payments.csv', csv(payments)),
  stack.write('labels.csv', csv([{ address: addressOf('recipient'), name: MARKUP, kind: 'exchange' }])),
);
const viewer = await serveViewer(space.store, 0);
const { url } = viewer;
t.teardown(() => viewer.close().then(() => stack.close()));

async function post(body: string, headers = {}, to = url): Promise<Record<string, unknown>> {
  const response = await fetch(`${to}/api/sql`, { method: 'POST', body, headers });
  const text = await response.text();
  return { status: response.status, ...(text.startsWith('{') ? (JSON.parse(text) as object) : { text }) };
}

const ENDLESS = `SELECT countIf(cityHash64(a.number, b.number) = 1) AS ${space.name}
  FROM numbers(60000) AS a, numbers(10000000) AS b SETTINGS max_threads = 1`;
const isRunning = async (): Promise<boolean> =>
  (
    await space.store.head.rows(
      `SELECT 1 FROM system.processes WHERE user = 'reader' AND query LIKE '%AS ${space.name}%' AND NOT is_cancelled`,
    )
  ).length > 0;

t.test('the route answers exactly, within its limits, or says why not', async (t) => {
  const total = 'SELECT sum(value) FROM transactions';
  for (const settings of ['', ' SETTINGS output_format_json_quote_64bit_integers = 0;'])
    t.match(await post(total + settings), {
      status: 200,
      data: [['4000000000000000000006']],
      isCut: false,
      rowsRead: '4',
    });
  t.match(await post('SELECT hash FROM blocks'), { meta: [{ name: 'hash' }], data: { length: 0 } });
  t.match(await post('SELECT number FROM numbers(10000)'), { isCut: false, data: { length: 10_000 } });
  t.match(
    await post('SELECT sum(n) FROM (SELECT number AS n FROM numbers(50000))'),
    { data: [['1249975000']] },
    'only the result is cut',
  );
  t.match(
    await post(`SELECT number AS ${space.name} FROM system.numbers SETTINGS max_result_rows = 0, limit = 0`),
    {
      isCut: true,
      data: { length: 10_000 },
    },
  );
  t.ok(await waitUntil(async () => !(await isRunning()), 10_000), 'and its query is stopped');
  const wide = await post("SELECT repeat('x', 1000000) FROM numbers(50)");
  t.ok(wide.isCut && (wide.data as unknown[]).length <= 20);

  const late =
    "SELECT repeat('x', 5000), throwIf(number = 900, 'late') FROM numbers(1000) SETTINGS max_block_size = 10";
  t.match(
    await post(late),
    { status: 400, error: /^late/ },
    'a failure after megabytes of rows is no result',
  );
  for (const format of ['CSV', 'JSONEachRow', 'Parquet', 'Null'])
    t.match(await post(`SELECT 1 AS max FORMAT ${format}`), { status: 400, error: /FORMAT clause/ }, format);
  t.match(await post("SELECT 'é' FROM blocks WHERE WHERE 1 = 1"), { place: { from: 35, to: 36 } });
  t.match(await post('x'.repeat(300_000)), { status: 413 });
  t.match(await post(total, { Origin: url }), { status: 200 });
  for (const Origin of ['null', 'http://127.0.0.1:1', 'http://elsewhere.invalid'])
    t.match(await post(total, { Origin }), { status: 403 }, Origin);

  const store = new Store({ shards: stack.topology.shards }, space.name);
  const unguarded = await serveViewer(store, 0);
  t.teardown(() => unguarded.close().then(() => store.close()));
  t.match(await post(total, {}, unguarded.url), { status: 404, text: /CLICKHOUSE_READER_URL/ });
});

t.test('in a browser', needsBrowser(), async (t) => {
  await defineView(
    space.store,
    'my_payers',
    'SELECT DISTINCT from_address AS payer FROM transactions',
    false,
  );
  const { page, context, complaints, panel, load } = await openBrowser(t, url);
  const editor = page.getByRole('textbox', { name: 'Query' });
  const press = (name: string): Promise<void> => page.getByRole('button', { name, exact: true }).click();
  const cells = (column: number): Promise<string[]> =>
    page.locator(`#result td:nth-child(${column})`).allInnerTexts();
  const inUrl = (): string => new URLSearchParams(new URL(page.url()).hash.slice(1)).get('query') ?? '';
  const run = async (query?: string): Promise<void> => {
    if (query) await editor.fill(query);
    await Promise.all([page.waitForResponse(/api\/sql/), press('Run')]);
    await page.locator('#status[aria-busy=false]').waitFor({ state: 'attached' });
  };
  const downloaded = async (click: Promise<void>): Promise<Buffer> =>
    readFileSync(await (await Promise.all([page.waitForEvent('download'), click]))[0].path());
  let sent = 0;
  page.on('request', (request) => request.method() === 'POST' && sent++);

  await t.test('from a panel to its SQL, a change, a chart and downloads', async (t) => {
    await load('overview&from=2017-03&to=2017-04');
    const monthly = panel('Monthly totals, to the wei');
    const rows = String(await downloaded(monthly.getByRole('button', { name: 'CSV' }).click()));
    t.match(
      rows,
      /^Month,.*\n2017-04,1,1000,1000000000000000000002\n2017-03,2,1000,2000000000000000000001\n$/,
    );
    await monthly.getByRole('link', { name: 'SQL' }).click();
    await editor.getByText('monthly_transactions').waitFor();
    await page.reload();
    await page.getByText('Try a query').waitFor();
    t.equal(sent, 0, 'a URL runs nothing');
    await run();
    t.strictSame(await cells(1), ['2017-04', '2017-03'], "it has the panel's range");

    await run(`SELECT "Month", toUInt256("Wei") AS total_wei FROM (${inUrl()}) ORDER BY 1`);
    t.match(await page.getByRole('status').innerText(), /^2 rows in [\d.]+ s\. \d+ rows read\.$/);
    t.strictSame(await cells(2), ['2,000,000,000,000,000,000,001', '1,000,000,000,000,000,000,002']);
    await page.getByLabel('Wei as Ether').check();
    t.strictSame(await cells(2), ['2000.000000000000000001', '1000.000000000000000002']);
    t.equal(
      String(await downloaded(press('CSV'))),
      'Month,total_wei\n2017-03,2000000000000000000001\n2017-04,1000000000000000000002\n',
    );
    t.match(JSON.parse(String(await downloaded(press('JSON')))), [
      { Month: '2017-03', total_wei: '2000000000000000000001' },
    ]);
    const painted = (): Promise<number> =>
      page
        .locator('weir-result-chart canvas')
        .first()
        .evaluate((canvas: HTMLCanvasElement) => {
          const { data } = canvas.getContext('2d')!.getImageData(0, 0, canvas.width, canvas.height);
          return data.filter((red, at) => at % 4 === 0 && red === 0x3d && data[at + 2] === 0xe6).length;
        });
    await press('Bar');
    t.ok(await waitUntil(async () => (await painted()) > 10_000, 10_000), 'bars');
    t.equal((await downloaded(press('Picture'))).toString('latin1', 1, 4), 'PNG');
    await press('Line');
    t.ok(
      await waitUntil(async () => (await painted()) > 100 && (await painted()) < 10_000, 10_000),
      'a line',
    );
    await press('Table');
    await page.getByLabel('Wei as Ether').uncheck();
  });

  await t.test("a panel's variables are filled in as values", async (t) => {
    await load(`address&var-address=${encodeURIComponent(`\\' ${addressOf('recipient')} $& '`)}`);
    await panel('Who sent it the most').getByRole('link', { name: 'SQL' }).click();
    await page.getByText('may change in a later release').waitFor();
    await run();
    t.strictSame(await page.locator('#result td a').allTextContents(), [addressOf('sender')]);
  });

  await t.test('completion, the list of views, sorting and links', async (t) => {
    for (const [typed, offered] of [
      ['SELECT 1 FROM my_p', 'my_payers'],
      ['SELECT 1 FROM top_miners WHERE total_', 'total_size'],
    ]) {
      await editor.fill('');
      await editor.pressSequentially(typed!);
      await t.resolves(page.getByRole('option', { name: offered }).waitFor(), offered!);
    }
    t.strictSame(await editor.locator('.keyword').allInnerTexts(), ['SELECT', 'FROM', 'WHERE']);
    await page.locator('summary', { hasText: 'top_miners' }).click();
    await t.resolves(page.locator('details[open]').getByText('Their size, in bytes.').waitFor());
    await press('The largest transfers');
    await page.locator('th').getByText('value').dblclick();
    t.strictSame(
      (await cells(4)).map((text) => text.at(-1)),
      ['0', '1', '2', '3'],
      'sorted by the last of 22 digits',
    );
    await page.getByRole('link', { name: hashOf(2) }).click();
    await panel('Value and fee').getByText('1,000.000000000000000002').first().waitFor();
    await page.goBack();
    await t.resolves(editor.getByText('LIMIT').waitFor(), 'Back gives the query');
  });

  await t.test('a mistake, a write, 50 million rows, markup and a cancelled query', async (t) => {
    await run("SELECT 'vaule',\n  vaule FROM transactions");
    t.match(await page.getByRole('alert').innerText(), /^Line 2, column 3: Unknown/);
    t.equal(await editor.locator('.cm-lintRange-error').innerText(), 'vaule');
    await run('TRUNCATE TABLE raw_transactions');
    t.match(await page.getByRole('alert').innerText(), /This page can only read/);
    t.equal(await space.value('SELECT count() FROM transactions'), '4');

    await run('SELECT number FROM numbers(50000000)');
    t.match(await page.getByRole('status').innerText(), /^The first 10,000 rows/);
    t.ok(await page.getByText('This result is cut').isVisible());

    await run('SELECT name AS "<b>@a</b>, b", -1 AS "-n" FROM labels');
    t.strictSame(await cells(1), [MARKUP]);
    t.equal(
      String(await downloaded(press('CSV'))),
      `"<b>@a</b>, b",'-n\n"'${MARKUP.replaceAll('"', '""')}",-1\n`,
    );
    await press('Bar');
    await page.locator('weir-result-chart').hover();
    await page.locator('weir-result-chart').getByText(MARKUP).waitFor();
    t.equal(await page.locator('#result :is(img, b)').count(), 0);

    await editor.fill(ENDLESS);
    await press('Run');
    t.ok(await waitUntil(isRunning, 30_000));
    await press('Cancel');
    t.ok(await waitUntil(async () => !(await isRunning()), 10_000), 'ClickHouse stops it');
  });
  t.strictSame(
    complaints.filter((text) => !text.includes('status of 400')),
    [],
    'nothing else is fetched, or fails',
  );

  await t.test("another site's page is refused", async (t) => {
    const other = await context.newPage();
    await other.goto(`${url.replace('127.0.0.1', 'localhost')}/api/ping`);
    await other.setContent(
      `<form method="post" enctype="text/plain" action="${url}/api/sql"><input name="SELECT 1" value="1"><button>Go</button></form>`,
    );
    const [response] = await Promise.all([
      other.waitForResponse(/api\/sql/),
      other.getByRole('button').click(),
    ]);
    t.equal(response.status(), 403);
  });
});
