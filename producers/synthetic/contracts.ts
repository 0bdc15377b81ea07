import type { ChainPlan, Month } from './plan.js';

/** Most real contracts are copies of a few. */
const TEMPLATES = 200;

/** The contracts created in a month, as rows of ethereum-etl's 6 columns. */
export function* contractRows(plan: ChainPlan, month: Month): Generator<string> {
  const code = plan.random('bytecode');
  const templates = Array.from({ length: TEMPLATES }, () => {
    const selectors = Array.from(
      { length: code.next() < 0.83 ? 2 + code.below(20) : 0 },
      () => `0x${code.hex(8)}`,
    );
    return `0x${code.hex(2 * (100 + code.below(2400)))},${selectors.length > 0 ? `"${selectors.join(',')}"` : ''}`;
  });
  const random = plan.random(`contracts/${month.index}`);
  for (let index = plan.months[month.index - 1]?.contracts ?? 0; index < month.contracts; index++) {
    const kind = random.next();
    const flags = `${kind < 0.2 ? 'True' : 'False'},${kind > 0.96 ? 'True' : 'False'}`;
    yield `${plan.address('contract', index)},${templates[random.heavyTailed(TEMPLATES)]},${flags},${month.firstBlock}`;
  }
}
