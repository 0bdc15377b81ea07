import t from 'tap';
import { Command } from '../support/command.js';

const run = (...args: string[]): Promise<Command> =>
  new Command(args, { WEIR_DATA_DIR: '/nonexistent/never-made' }).done;

t.test('every command has help with an example', async (t) => {
  const names = [...(await run('--help')).stdout.split('Commands:')[1]!.matchAll(/^ {2}(\w+)/gm)].map(
    ([, name]) => name!,
  );
  const commands = names.filter((name) => name !== 'help' && name !== 'weir');
  t.equal(commands.length, 18);
  for (const name of commands)
    t.match(await run(name, '--help'), { code: 0, stdout: new RegExp(`Examples:\\n.*weir ${name}`) }, name);
});

t.test('wrong usage exits 2 before any service starts', async (t) => {
  const cases: [string[], RegExp][] = [
    [['nonsense'], /unknown command/],
    [['ingest'], /No source/],
    [['ingest', 'x', '--rate', '0'], /above 0/],
    [['ingest', 'x', '--demo'], /takes no sources/],
    [['remove', '--from-block', '5'], /needs both/],
    [['remove', 'x', '--from-block', '5', '--to-block', '6'], /not both/],
    [['report', 'nonsense'], /The reports are/],
    [['report', '--from', '2017-13'], /not a date/],
    [['replay', '--from-offset', '1'], /Add --topic/],
    [['sql', 'SELECT 1', '--database', 'a;b'], /letters, digits/],
    [['sql', 'SELECT 1', '--clickhouse-url', 'tcp://user:hunter2@host'], /^(?![^]*hunter2)[^]*not a URL/],
  ];
  for (const [args, stderr] of cases)
    t.match(await run(...args), { code: 2, stdout: /^$/, stderr }, args.join(' '));
  t.match(await run('ingest', 'no-such-file'), { code: 1, stderr: /no-such-file does not exist/ });
});
