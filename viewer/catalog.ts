import { registered } from '../clickhouse/own/registry.js';
import type { Store } from '../clickhouse/store.js';
import { readManual } from './manual.js';
import type { Catalog, ViewHelp } from './page/sql/model.js';

/** The user's own views and the manual's, with each column's type in this database. */
export async function catalogOf(store: Store): Promise<Catalog> {
  const { groups, examples } = readManual();
  const [own, described] = await Promise.all([
    registered(store, 'view'),
    store.reader.rows<{ table: string; name: string; type: string }>(
      'SELECT table, name, type FROM system.columns WHERE database = currentDatabase() ORDER BY table, position',
    ),
  ]);
  const columnsOf = (view: string): typeof described => described.filter(({ table }) => table === view);
  const ownViews = own.map(({ name, query }): ViewHelp => {
    const columns = columnsOf(name).map((column) => ({ name: column.name, meaning: '' }));
    return { name, about: '', query, columns };
  });
  const typed = (view: ViewHelp): ViewHelp => ({
    ...view,
    columns: view.columns.map((column) => ({
      ...column,
      type: columnsOf(view.name).find(({ name }) => name === column.name)?.type,
    })),
  });
  const all = [...(own.length > 0 ? [{ title: 'Your views', views: ownViews }] : []), ...groups];
  return { groups: all.map(({ title, views }) => ({ title, views: views.map(typed) })), examples };
}
