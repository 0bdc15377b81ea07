import type { DashboardSpec } from '../dashboard.js';
import { overTime, stat, table } from '../panels.js';

const empty = 'No payments to listed scams';

export const scams: DashboardSpec = {
  name: 'scams',
  title: 'Scams',
  description: 'Which scams paid best, and how they rose and went offline.',
  panels: [
    stat({
      title: 'Which scam was the most lucrative?',
      description: 'A scam gets all that its distinct addresses received.',
      query: 'top_scam',
      unit: 'text',
      width: 8,
      empty: 'None',
    }),
    stat({
      title: 'Which category was?',
      description: 'An address counts once in a category, however many scams list it.',
      query: 'top_category',
      unit: 'text',
      width: 6,
      empty: 'None',
    }),
    stat({
      title: 'How much did all scams receive?',
      description: 'Each listed address counts once.',
      query: 'scam_total',
      unit: 'ether',
      width: 6,
    }),
    overTime({
      title: 'How much did each category receive each month?',
      description: 'An address counts once in each category that lists it.',
      query: 'category_ether',
      unit: 'ether',
      style: 'bars',
      size: [12, 9],
      empty,
    }),
    overTime({
      title: 'How much went to scams of each status?',
      description:
        'By the latest listed status (Active, Inactive, Offline or Suspended), not the status at the time. An address counts once for each.',
      query: 'status_ether',
      unit: 'ether',
      style: 'bars',
      size: [12, 9],
      empty,
    }),
    table({
      title: 'When did the ten most lucrative scams start, peak and end?',
      description:
        'The first, best and last month in the range in which each received Ether. Scams that share an address each get all of it.',
      query: 'top_scams',
      units: { Ether: 'ether' },
      gauge: 'Ether',
      size: [24, 11],
      empty,
    }),
  ],
};
