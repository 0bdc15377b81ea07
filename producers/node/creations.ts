import { describeCode } from './bytecode.js';
import { parseCode, type Block, type Receipt } from './replies.js';
import { failedAs, type FailureKind } from './rpc-failure.js';
import type { Rpc } from './rpc.js';

/** A record in the form of ethereum-etl's stream. */
export interface Contract {
  type: 'contract';
  address: string;
  bytecode?: string;
  block_number?: string;
  block_timestamp?: string;
}

export const NO_CODE = '0x';

export function contractAt(address: string, bytecode?: string): Contract {
  return { type: 'contract', address, bytecode, ...(bytecode && describeCode(bytecode)) };
}

/** Undefined where the node cannot say, for one of the `excused` reasons. */
async function codeAt(
  rpc: Rpc,
  address: string,
  block: string,
  ...excused: FailureKind[]
): Promise<string | undefined> {
  try {
    return parseCode(rpc, await rpc.call('eth_getCode', address, block), address);
  } catch (error) {
    if (failedAs(error, ...excused)) return undefined;
    throw error;
  }
}

/** The contracts that a block's transactions created, also those that have since destroyed themselves. */
export async function createdContracts(
  rpc: Rpc,
  block: Block,
  receipts: Map<string, Receipt>,
): Promise<Contract[]> {
  const created = block.transactions.map(async ({ hash, gas }) => {
    const { contractAddress: address, status, gasUsed } = receipts.get(hash) ?? {};
    // A creation that failed still has an address in its receipt.
    if (!address || status === '0x0') return [];
    // The latest code first, since only an archive node has the state of old blocks.
    const latest = await codeAt(rpc, address, 'latest', 'unsupported');
    const code =
      latest === NO_CODE
        ? await codeAt(rpc, address, block.number, 'unsupported', 'pruned', 'refused')
        : latest;
    // Before Byzantium there is no status, but a failure left no code and used all its gas.
    const usedAll = gasUsed && gas ? Number(gasUsed) === Number(gas) : code === NO_CODE;
    if (!status && (code ?? latest) === NO_CODE && usedAll) return [];
    return [{ ...contractAt(address, code), block_number: block.number, block_timestamp: block.timestamp }];
  });
  return (await Promise.all(created)).flat();
}
