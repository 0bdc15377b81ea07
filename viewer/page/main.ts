// Keeps the page in step with its URL and with weir.
import { render } from 'lit-html';
import { askAll, noAnswers, subjectOfUrl } from './answers.js';
import { Client, Unavailable } from './client.js';
import { pageTemplate } from './page.js';
import { setUpTheme } from './theme.js';
import { returnToPlace, takeOverHistory } from './url.js';

const REFRESH_MS = 1500;

let answers = noAnswers();
let isLive = true;
let client: Client | undefined;
let timer: number | undefined;
/** How long the refresh before took. */
let lastTook = 0;
/** Whether the reader is yet to be put back where they left this page. */
let isReturning = true;
/** When the refresh that is under way was begun. */
let askingSince: number | undefined;

function draw(): void {
  const onLive = (value: boolean): void => ((isLive = value), void refresh());
  render(pageTemplate(answers, { isLive, onLive, askingSince }), document.body);
}

async function refresh(): Promise<void> {
  clearTimeout(timer);
  client?.close();
  const own = (client = new Client());
  const began = Date.now();
  askingSince ??= began;
  const take = (change: () => unknown): void => void (own === client && (change(), draw()));
  const failure = await askAll(own, answers, take).catch((error: Error) => error);
  own.close();
  if (own !== client) return;
  Object.assign(answers, { problem: failure?.message ?? '' }, !failure && { asked: began });
  askingSince = undefined;
  draw();
  // Tables settle their layout in the next frame.
  if (isReturning) requestAnimationFrame(returnToPlace);
  isReturning = false;

  // Slow queries are asked less often, so that a page left open takes little from a load. One slow refresh may be a stall.
  const took = failure ? 0 : Date.now() - began;
  const wait = Math.max(REFRESH_MS, 3 * Math.min(took, lastTook));
  lastTook = took;
  if ((isLive || failure instanceof Unavailable) && !document.hidden)
    timer = setTimeout(() => void refresh(), wait);
}

function followUrl(): void {
  if (answers.subject !== subjectOfUrl()) answers = { ...noAnswers(answers.site), problem: answers.problem };
  [isReturning, lastTook, askingSince] = [true, 0, undefined];
  draw();
  void refresh();
}

takeOverHistory();
setUpTheme(draw);
addEventListener('popstate', followUrl);
// Someone who has begun to scroll is not to be moved.
for (const type of ['wheel', 'touchmove'])
  addEventListener(type, () => (isReturning = false), { passive: true });
document.addEventListener('visibilitychange', () => document.hidden || !isLive || void refresh());
// The figures' age goes on while nothing answers.
setInterval(draw, 1000);
followUrl();
