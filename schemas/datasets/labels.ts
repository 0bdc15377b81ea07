import { z } from 'zod';
import { address, text } from '../values/fields.js';
import type { Definition } from './definition.js';

const NAMES = ['nametag', 'label', 'labelname', 'addressname', 'tag'];

/** What people call an address. Lists are updated, so a later label replaces an earlier one. */
export const labels: Definition = {
  noun: 'label',
  schema: z.object({ address: address.required, name: text, kind: text }),
  identity: ['address'],
  shardKey: 'address',
  keeps: 'latest',
  aggregates: [],
  topic: { optional: true },
  bestEffort: true,
  layouts: [
    {
      name: 'labels',
      signature: [['address'], ['name', ...NAMES]],
      // A token chooses its own name.
      unless: ['symbol'],
      lastResort: true,
      aliases: { name: NAMES, kind: ['type', 'labeltype', 'category'] },
    },
  ],
  bare: { item: 'address', value: 'name' },
  json: { keyedBy: 'address', mayOmit: ['address'], ownsType: true },
};
