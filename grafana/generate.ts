// `npm run dashboards`: writes the JSON that Grafana is given and that the viewer draws.
import { writeFileSync } from 'node:fs';
import { assetPath } from '../support/assets.js';
import { generatedFiles } from './files.js';

for (const [path, text] of generatedFiles()) writeFileSync(assetPath(path), text);
