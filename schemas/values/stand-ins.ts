// Transactions are kept in the order of their blocks. Those that are loaded with no block number get a stand-in, which
// rises by one a second. Stand-ins are stored, so they never change. No view shows one.

/** Unix seconds of Ethereum's launch. */
const LAUNCH = 1_438_269_973;
/** Far above Ethereum's own numbers. */
const FIRST = 100_000_000;
const LAST = 999_999_999;

/** Stands in for the time of a row that has none yet, in Unix seconds. No real block has it. */
export const NO_TIME = 1;

/** Undefined for a time outside 2012 to 2044. */
export function standInBlock(seconds: number): number | undefined {
  const number = FIRST + seconds - LAUNCH;
  return number > 0 && number <= LAST ? number : undefined;
}
