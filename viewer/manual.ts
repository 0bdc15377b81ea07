// The SQL page's list of views and queries is read from the manual, so that the two cannot differ.
import { readAsset } from '../support/assets.js';
import type { Catalog, ViewHelp } from './page/sql/model.js';

const withoutLinks = (markdown: string): string => markdown.replace(/\[([^\]]*)\]\([^)]*\)/g, '$1');

/** A view's section is a heading such as ``### `top_miners` ``, a paragraph, and a table with a row for each column. */
function viewOf(section: string): ViewHelp[] {
  const [, name, about] = /^`(\w+)`\n\n(.*)/.exec(section) ?? [];
  const columns = [...section.matchAll(/^\| `(\w+)` \| (.*) \|$/gm)].map(([, column, meaning]) => ({
    name: column!,
    meaning: meaning!,
  }));
  return name ? [{ name, about: about!, columns }] : [];
}

export function readManual(): Catalog {
  const page = withoutLinks(readAsset('docs/views.md'));
  const groups = page.split(/^## /m).map((part) => ({
    title: part.slice(0, part.indexOf('\n')),
    views: part.split(/^### /m).flatMap(viewOf),
  }));
  return {
    groups: groups.filter(({ views }) => views.length > 0),
    examples: [...page.matchAll(/^(.*):\n\n```sql\n([^`]+)\n```/gm)].map(([, title, query]) => ({
      title: title!,
      query: query!,
    })),
  };
}
