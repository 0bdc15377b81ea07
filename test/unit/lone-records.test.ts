import t from 'tap';
import { decodeJob } from '#weir/consumers/decode-job.js';
import { chainNamedIn } from '#weir/consumers/named-chain.js';
import { ReferenceDecoder } from '#weir/decode/reference/decoder.js';
import { addressOf, json, transaction, type Fields } from '../support/samples.js';

const unvalued = transaction(1);
delete unvalued.value;

/** The stored value, or the reason for the reject. Both decoders must agree on which. */
function read(members: Fields): string {
  const text = json({ ...unvalued, ...members });
  let result = '';
  Object.assign(new ReferenceDecoder('transactions'), { chain: '1' }).decode(text, undefined, {
    row: (row) => (result = row.value!),
    reject: ({ reason }) => (result = reason),
  });
  const { rejects } = decodeJob({ ...jobOf(text), chain: '1' });
  if ((rejects[0]?.reason ?? '') !== (/^\d+$/.test(result) ? '' : result))
    throw new Error(`The decoders differ on ${text}`);
  return result;
}

function jobOf(text: string): Parameters<typeof decodeJob>[0] {
  const message = {
    dataset: 'transactions',
    source: '',
    sender: 0,
    timestamp: 1,
    stamp: 1n,
    supersedes: 0,
    serial: 1,
  } as const;
  return {
    dataset: 'transactions',
    action: 'add',
    shards: 1,
    messages: [message],
    values: [Buffer.from(text)],
  };
}

t.test("another program's record is read as a file's would be", (t) => {
  const accepted: [Fields, string][] = [
    [{ value: 2 }, '2'],
    [{ value: 2, unit: 'ether' }, '2000000000000000000'],
    [{ value: '0.5', denomination: 'gwei' }, '500000000'],
    [{ value_eth: 2 }, '2000000000000000000'],
    [{ value: 2, currency: 'ETH', chain_id: 1, state: 'confirmed', removed: 'false' }, '2'],
    [{ amount: '2 gwei' }, '2000000000'],
    [{ value: 2, type: 'transaction', trace_address: '' }, '2'],
  ];
  for (const [members, wei] of accepted) t.equal(read(members), wei, json(members));
  const refused: [Fields, RegExp][] = [
    [{ value: 2, unit: 'USD' }, /USD/],
    [{ value: 2, currency: 'MATIC' }, /known unit.*MATIC/],
    [{ value: '2.0' }, /does not look like wei/],
    [{ amount: 2 }, /nothing gives its unit/],
    [{ value_eth: 10n ** 18n }, /more Ether than there is/],
    [{ value: 2, chain_id: 137 }, /chain 137 \(Polygon\) and not chain 1/],
    [{ value: 2, state: 'dropped' }, /may say that a record failed/],
    [{ value: 2, removed: 'true' }, /cannot take another back/],
    [{ value: 2, token_address: addressOf(1) }, /token_address.* is one of token transfers/],
  ];
  for (const [members, reason] of refused) t.match(read(members), reason, json(members));
  t.end();
});

t.test('its chain can be the first that a database hears of', (t) => {
  t.equal(chainNamedIn(jobOf(`${json(unvalued)}\n${json({ ...unvalued, chainId: '0x89' })}`)), '137');
  t.equal(chainNamedIn(jobOf(json(unvalued))), undefined);
  t.end();
});
