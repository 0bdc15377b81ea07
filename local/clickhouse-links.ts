// ClickHouse keeps its tables under store/, and reaches them through symbolic links in metadata/ and data/.
// Some ways of copying turn each link into a copy or a text file, with which the server does not start.
import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  renameSync,
  symlinkSync,
} from 'node:fs';
import { basename, join } from 'node:path';
import { log } from '../support/log.js';

/** Where the server keeps the database that this file attaches, from its data folder. */
function storeOf(definition: string): string | undefined {
  const uuid = /^ATTACH DATABASE \S+ UUID '([0-9a-f-]{36})'/.exec(readFileSync(definition, 'utf8'))?.[1];
  return uuid && join('store', uuid.slice(0, 3), uuid);
}

/** Puts back the links in the folder of a server that is not running. What stood in their place is set aside. */
export function restoreLinks(shard: string): void {
  const data = join(shard, 'data');
  const entries = (folder: string) =>
    existsSync(folder) ? readdirSync(folder, { withFileTypes: true }) : [];
  let aside: string | undefined;
  const setAside = (path: string, kind: string): void => {
    aside ??= mkdtempSync(join(shard, 'copied-links-'));
    mkdirSync(join(aside, kind), { recursive: true });
    renameSync(path, join(aside, kind, basename(path)));
  };

  const metadata = entries(join(data, 'metadata'));
  for (const { name: file } of metadata.filter(({ name }) => name.endsWith('.sql'))) {
    const name = basename(file, '.sql');
    const store = storeOf(join(data, 'metadata', file));
    if (!store || !existsSync(join(data, store))) continue;
    const [link, entry] = [join(data, 'metadata', name), metadata.find((each) => each.name === name)];
    if (entry && !entry.isSymbolicLink()) setAside(link, 'metadata');
    if (!entry?.isSymbolicLink()) symlinkSync(join('..', store), link);
    // The server makes the tables' links again by itself.
    const tables = join(data, 'data', name);
    if (entries(tables).some((table) => !table.isSymbolicLink())) setAside(tables, 'data');
  }
  if (aside) {
    log.warn(
      `${shard} had lost its symbolic links, as a copy can. They are back. What stood in their place is in ${aside}, and can be deleted.`,
    );
  }
}
