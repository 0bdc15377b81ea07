import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

// This file runs as dist/support/assets.js; SQL, XML and JSON stay where they are in the source tree.
const PACKAGE_ROOT = new URL('../../', import.meta.url);
const cache = new Map<string, string>();

/** The absolute path of a file or folder that ships with the package. */
export function assetPath(relative: string): string {
  return fileURLToPath(new URL(relative, PACKAGE_ROOT));
}

export function readAsset(relative: string): string {
  let text = cache.get(relative);
  if (text === undefined) cache.set(relative, (text = readFileSync(assetPath(relative), 'utf8')));
  return text;
}

/** Replaces each `{{name}}`. The values are spliced in as they are, so they are never users' text. */
export function fillTemplate(template: string, valueOf: (name: string) => string | undefined): string {
  return template.replace(/\{\{(\w+)\}\}/g, (_, name: string) => {
    const value = valueOf(name);
    if (value === undefined) throw new Error(`No value for {{${name}}}`);
    return value;
  });
}

/** The statements of an SQL script, each of which ends its line with a semicolon. */
export function statementsOf(script: string): string[] {
  return script.split(/;\s*$/m).filter((text) => text.trim());
}
