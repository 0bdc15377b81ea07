export function countByte(bytes: Uint8Array, byte: number): number {
  let total = 0;
  for (let at = bytes.indexOf(byte); at >= 0; at = bytes.indexOf(byte, at + 1)) total++;
  return total;
}

/** UTF-8 without the zeros that pad a ClickHouse FixedString or a Solidity bytes32. */
export function unpaddedText(bytes: Buffer): string {
  return bytes.toString('utf8', 0, bytes.findLastIndex((byte) => byte !== 0) + 1);
}
