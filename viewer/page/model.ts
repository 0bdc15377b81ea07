// The parts of Grafana's dashboard JSON that the viewer draws, and the answers of its server.

export interface FieldConfig {
  unit?: string;
  noValue?: string;
  max?: number;
  custom?: { drawStyle?: string; stacking?: { mode?: string } };
}

export interface Panel {
  id: number;
  type: string;
  title: string;
  description: string;
  gridPos: { x: number; y: number; w: number; h: number };
  targets: { rawSql: string; format: number }[];
  fieldConfig: {
    defaults: FieldConfig;
    overrides?: { matcher: { options: string }; properties: { id: string; value: unknown }[] }[];
  };
  options?: { legend?: { showLegend?: boolean } };
}

export interface Variable {
  name: string;
  label: string;
  query: string;
}

export interface Dashboard {
  uid: string;
  title: string;
  description: string;
  position?: number;
  time: { from: string; to: string };
  templating?: { list?: Variable[] };
  panels: Panel[];
}

export interface Site {
  dashboards: Dashboard[];
  database: string;
  databases: string[];
  synthetic: boolean;
  canPlay: boolean;
}

export type Value = string | number | boolean | null;

/** A result in ClickHouse's JSONCompact, with times as Unix seconds. */
export interface Frame {
  meta: { name: string; type: string }[];
  data: Value[][];
}

export function isNumberType(type: string): boolean {
  return /Int|Float|Decimal/.test(type);
}

/** Draws a panel's results into its body, again at each refresh. */
export interface Renderer {
  draw(frame: Frame): void;
  dispose?(): void;
}
