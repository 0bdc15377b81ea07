import type { DashboardSpec } from '../dashboard.js';
import { bars, overTime, stat, table } from '../panels.js';

const empty = 'No rings found';

export const wash: DashboardSpec = {
  name: 'wash',
  title: 'Wash trading',
  description: 'Accounts that pass Ether round and end where they began. A ring is a pattern, not proof.',
  variables: [{ name: 'ring', label: 'Ring', query: 'ring_choices' }],
  panels: [
    stat({
      title: 'How many rings were active?',
      description:
        'Rings with a marked transfer in the range. A self-transfer is a ring of one. A ring is a pattern, not proof.',
      query: 'wash_ring_count',
      unit: 'whole',
      width: 10,
    }),
    stat({
      title: 'How much Ether went round?',
      description: 'The sum of the marked transfers. The same coins count at every hop.',
      query: 'wash_total',
      unit: 'ether',
      width: 10,
    }),
    table({
      title: 'Which ten addresses have the highest volume?',
      description:
        'What each sent within rings. Confidence is that of its best ring, graded by repetition, balance and timing.',
      query: 'wash_traders',
      units: { Rings: 'whole', Transfers: 'whole', Ether: 'ether' },
      gauge: 'Ether',
      size: [24, 11],
      empty,
    }),
    bars({
      title: 'How large are the rings?',
      description: 'Active rings by their number of accounts.',
      query: 'wash_sizes',
      by: 'Accounts',
      unit: 'count',
      size: [9, 8],
      empty,
    }),
    overTime({
      title: 'How much went round each month?',
      description: "Marked transfers, by their ring's confidence.",
      query: 'wash_volume',
      unit: 'ether',
      style: 'bars',
      size: [15, 8],
      empty,
    }),
    table({
      title: 'What did the chosen ring transfer?',
      description:
        'The first 500 marked transfers in the range, of the ring chosen above. The view wash_transfers has them all.',
      query: 'ring_transfers',
      units: { Ether: 'ether' },
      size: [24, 11],
      empty,
    }),
  ],
};
