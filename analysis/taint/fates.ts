/** Where tainted wei can end, as the view taint_ends has it, and the heading of each for people. */
export const FATE_HEADINGS = {
  held: 'Still held',
  stop: 'Reached a stop',
  fees: 'Went in fees',
  limit: 'Passed the hop limit',
};

export type Fate = keyof typeof FATE_HEADINGS;

export const FATES = Object.keys(FATE_HEADINGS) as Fate[];
