// Waits for `weir up --demo` to write its address into a log, and for its viewer to show a growing count.
/* global fetch */
import { readFileSync } from 'node:fs';
import process from 'node:process';
import { setTimeout } from 'node:timers/promises';

const counts = new Set();
for (const deadline = Date.now() + 240_000; counts.size < 3; await setTimeout(500)) {
  if (Date.now() > deadline) throw new Error('The demo never grew.');
  const url = /Dashboards +(\S+)/.exec(readFileSync(process.argv[2], 'utf8'))?.[1];
  if (!url) continue;
  for (const path of ['/', '/main.js', '/echarts.js', '/lit-html/lit-html.js', '/style.css', '/api/site']) {
    if (!(await fetch(url + path)).ok) throw new Error(`${path} is not served.`);
  }
  const frame = await (
    await fetch(`${url}/api/frame?dashboard=weir-overview&panel=2&from=0&to=4000000000`)
  ).json();
  counts.add(frame.data[0][0]);
}
