// Runs the broker for as long as the lifeline is held. Arguments: LIFELINE [JAVA_ARGUMENT...]
import { spawn } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { onLetGo } from './lifeline.js';

const broker = spawn('java', process.argv.slice(3), { stdio: 'inherit' });
try {
  writeFileSync('broker.pid', String(broker.pid));
} catch (error) {
  // Nobody could find it again.
  broker.kill('SIGKILL');
  throw error;
}
broker.on('exit', (code) => process.exit(code ?? 1));
onLetGo(process.argv[2]!, () => broker.kill('SIGTERM'));
