import type { Command, Option } from 'commander';
import type { Runtime } from '../runtime/runtime.js';

export interface CommandSpec<Flags> {
  /** The name, then its arguments. */
  usage: string;
  description: string;
  options?: Option[];
  examples: string[];
  /** Whether a signal lets it finish its batch. Any other command just ends. */
  graceful?: boolean;
  /** Resolves to the exit code, or to nothing for 0. */
  run(runtime: Runtime, flags: Flags, args: string[]): Promise<number | void>;
}

export type Execute = (spec: CommandSpec<never>, command: Command) => Promise<void>;

/** Adds a command to `parent`. */
export function addCommand(parent: Command, spec: CommandSpec<never>, execute: Execute): void {
  const command = parent.command(spec.usage).description(spec.description);
  for (const each of spec.options ?? []) command.addOption(each);
  const examples = spec.examples.map((line) => `  ${line}`).join('\n');
  command.addHelpText(
    'after',
    `\nExamples:\n${examples}\n\nSettings such as --data-dir, --demo and --no-kafka are listed by \`weir --help\`.`,
  );
  command.action(() => execute(spec, command));
}
