import { testUpgradeFrom } from './upgrade.js';

testUpgradeFrom(4);
