const [PUSH1, PUSH3, PUSH4, PUSH32] = [0x60, 0x62, 0x63, 0x7f];

// totalSupply, balanceOf, transfer, transferFrom, approve, allowance.
const ERC20 = ['0x18160ddd', '0x70a08231', '0xa9059cbb', '0x23b872dd', '0x095ea7b3', '0xdd62ed3e'];
// balanceOf, ownerOf, approve, transferFrom.
const ERC721 = ['0x70a08231', '0x6352211e', '0x095ea7b3', '0x23b872dd'];
const EQ = 0x14;

/** What deployed code reveals without being run. A proxy reveals nothing of what is behind it. */
export function describeCode(bytecode: string): {
  function_sighashes: string[];
  is_erc20: boolean;
  is_erc721: boolean;
} {
  const code = Buffer.from(bytecode.slice(2), 'hex');
  const selectors = new Set<string>();
  for (let at = 0; at < code.length; at++) {
    const opcode = code[at]!;
    if (opcode < PUSH1 || opcode > PUSH32) continue;
    const end = at + 2 + opcode - PUSH1;
    // A dispatcher pushes each selector and compares it at once. One with a leading zero takes three bytes.
    if ((opcode === PUSH4 || opcode === PUSH3) && (code[end] === EQ || code[end + 1] === EQ)) {
      selectors.add(`0x${code.toString('hex', at + 1, end).padStart(8, '0')}`);
    }
    at = end - 1;
  }
  const has = (wanted: string[]): boolean => wanted.every((selector) => selectors.has(selector));
  return { function_sighashes: [...selectors].sort(), is_erc20: has(ERC20), is_erc721: has(ERC721) };
}
