// The floor, in a process of its own. Arguments: DATABASE_FOLDER TRANSACTIONS_CSV. Prints JSON.
import { readFileSync } from 'node:fs';
import { performance } from 'node:perf_hooks';
import process from 'node:process';
import { URL } from 'node:url';
import { Session } from 'chdb';

const sql = (name) => readFileSync(new URL(name, import.meta.url), 'utf8');
const session = new Session(process.argv[2]);
session.query(sql('floor.sql'));
const started = performance.now();
session.query(`INSERT INTO floor_raw SELECT * FROM file('${process.argv[3]}', CSVWithNames)`);
const seconds = (performance.now() - started) / 1000;
const wei = JSON.parse(session.query(sql('floor-answers.sql'), 'JSONCompact')).data;
process.stdout.write(
  JSON.stringify({
    seconds,
    cpu: (process.cpuUsage().user + process.cpuUsage().system) / 1e6,
    answers: { monthly_wei: wei },
  }),
);
session.close();
