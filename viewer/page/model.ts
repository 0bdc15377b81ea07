// The parts of Grafana's dashboard JSON that the viewer draws, and the answers of its server.

export interface FieldConfig {
  unit?: string;
  decimals?: number;
  max?: number;
  links?: { url: string }[];
  custom?: { axisLabel?: string };
}

/** Why a panel has no rows, and whether it is then left out. */
export interface Cause {
  says: string;
  hides?: boolean;
}

export interface Panel {
  id: number;
  type: string;
  title: string;
  description: string;
  gridPos: { x: number; y: number; w: number; h: number };
  /** In whole seconds, as `30s`. */
  interval?: string;
  targets: { rawSql: string; format: number; refId: string }[];
  fieldConfig: {
    defaults: FieldConfig;
    overrides?: { matcher: { options: string }; properties: { id: string; value: unknown }[] }[];
  };
  options?: { legend?: { showLegend?: boolean } };
  /** The datasets that it needs, and what it says when it has those and no rows. */
  empty?: { needs: string[]; unless?: (Cause & { query: string })[]; otherwise: string };
  /** The variable that says which months it counts. */
  counts?: { name: string };
  /** The variable with its page's number, the rows on a page, and the last page that can be asked for. */
  paging?: { variable: string; rows: number; last: number };
}

/** A column's options: its panel's, and then its own. Those under `custom` keep their dotted names. */
export function configOf({ fieldConfig }: Panel, column: string): FieldConfig & Record<string, unknown> {
  const own = fieldConfig.overrides?.find(({ matcher }) => matcher.options === column)?.properties ?? [];
  return { ...fieldConfig.defaults, ...Object.fromEntries(own.map(({ id, value }) => [id, value])) };
}

export interface Variable {
  name: string;
  label: string;
  /** `query` for a list of choices, `textbox` for text that is typed. */
  type: string;
  query: string;
}

export interface Dashboard {
  uid: string;
  title: string;
  description: string;
  position?: number;
  /** Those in the menu have `weir`. */
  tags: string[];
  time: { from: string; to: string };
  /** The variable that is typed, and that the page is about. */
  subject?: string;
  /** The variables that say something, and are no choice. */
  notes: string[];
  templating?: { list?: Variable[] };
  panels: Panel[];
}

export interface Site {
  dashboards: Dashboard[];
  database: string;
  databases: string[];
  /** The datasets that have any record. */
  loaded: string[];
  synthetic: boolean;
  canPlay: boolean;
  /** What a command needs to reach this database, as ` --database other`. */
  flags: string;
  /** About the address that was asked for. */
  warning?: string;
}

export type Value = string | number | boolean | null;

/** A result in ClickHouse's JSONCompact, with times as Unix seconds. */
export interface Frame {
  meta: { name: string; type: string }[];
  data: Value[][];
}
