export function countByte(bytes: Uint8Array, byte: number): number {
  let total = 0;
  for (let at = bytes.indexOf(byte); at >= 0; at = bytes.indexOf(byte, at + 1)) total++;
  return total;
}
