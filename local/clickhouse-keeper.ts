// The process that is the embedded ClickHouse server, for as long as the lifeline is held.
// Arguments: LIFELINE WORKING_DIRECTORY NATIVE_PORT INNER_PORT [CLICKHOUSE_ARGUMENT...], ending in a --queries-file list.
import { closeSync, constants, openSync } from 'node:fs';
import { join } from 'node:path';
import { libchdbPath } from 'chdb/libchdb';
import { DataType, load, open } from 'ffi-rs';
import { dieAtFullDisk } from './disk-guard.js';
import { holdFifo, onLetGo } from './lifeline.js';
import { relay } from './relay.js';

const [lifeline = '', workingDirectory = '', nativePort, innerPort, ...args] = process.argv.slice(2);
const home = process.cwd();
dieAtFullDisk(home);

// ClickHouse reads this as its last file of queries, so it serves until the FIFO is closed.
const serving = join(home, 'serving');
let held: number | undefined = holdFifo(serving);
onLetGo(lifeline, () => {
  // It needs a working directory again to shut down cleanly.
  process.chdir(home);
  if (held !== undefined) closeSync(held);
  held = undefined;
  // If it is still starting, it has yet to open the FIFO, and would wait there for a writer.
  setInterval(() => closeSync(openSync(serving, constants.O_RDWR)), 100).unref();
});

relay(Number(nativePort), Number(innerPort));
process.chdir(workingDirectory);
open({ library: 'chdb', path: libchdbPath() });
const argv = ['clickhouse', ...args, serving];
const result = await load({
  library: 'chdb',
  funcName: 'chdb_query_cmdline',
  retType: DataType.External,
  paramsType: [DataType.I32, DataType.StringArray],
  paramsValue: [argv.length, argv],
  runInNewThread: true,
});

// A failed start is silent unless this is read. The pointer is null on success, and must not be followed.
const error = { library: 'chdb', funcName: 'chdb_result_error', paramsValue: [result] };
if (load({ ...error, paramsType: [DataType.External], retType: DataType.I64 }) !== 0) {
  console.error(load({ ...error, paramsType: [DataType.External], retType: DataType.String }));
  process.exitCode = 1;
}
