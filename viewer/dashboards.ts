import { readdirSync } from 'node:fs';
import { assetPath, readAsset } from '../support/assets.js';
import type { Dashboard } from './page/model.js';

/** The same generated JSON that Grafana is given, in the order of the tabs. */
export function loadDashboards(): Dashboard[] {
  return readdirSync(assetPath('grafana/dashboards'))
    .filter((name) => name.endsWith('.json'))
    .map((name) => JSON.parse(readAsset(`grafana/dashboards/${name}`)) as Dashboard)
    .sort((a, b) => (a.position ?? Infinity) - (b.position ?? Infinity));
}
