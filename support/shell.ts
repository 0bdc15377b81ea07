/** A flag as it is pasted into a shell: `--map value=amount`, or `--map 'value=Amount (ETH)'`. */
export function flag(name: string, value: string): string {
  return `--${name} ${/^(?:[\w./=-]|!=)+$/.test(value) ? value : `'${value.replaceAll("'", "'\\''")}'`}`;
}
