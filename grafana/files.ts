import { buildAlerts } from './alerts.js';
import { buildDashboard } from './dashboard.js';
import { address } from './definitions/address.js';
import { contracts } from './definitions/contracts.js';
import { gas } from './definitions/gas.js';
import { miners } from './definitions/miners.js';
import { overview } from './definitions/overview.js';
import { pipeline } from './definitions/pipeline.js';
import { scam } from './definitions/scam.js';
import { scams } from './definitions/scams.js';
import { token } from './definitions/token.js';
import { tokens } from './definitions/tokens.js';
import { transaction } from './definitions/transaction.js';
import { wash } from './definitions/wash.js';

const DASHBOARDS = [
  overview,
  contracts,
  tokens,
  token,
  miners,
  scams,
  scam,
  gas,
  wash,
  address,
  transaction,
  pipeline,
];

/** The text of every generated file, by its path in the package. */
export function generatedFiles(): Map<string, string> {
  const json = (value: object): string => `${JSON.stringify(value, null, 2)}\n`;
  const files = new Map(
    DASHBOARDS.map((spec, position) => [
      `grafana/dashboards/${spec.name}.json`,
      json(buildDashboard(spec, position)),
    ]),
  );
  return files.set('grafana/provisioning/alerting/weir.json', json(buildAlerts()));
}
