type Text = Record<string, string>;

/** The flow graph of some transactions, by the definition and with nothing of weir's. */
export function referenceGraph(transactions: Text[]): { addresses: Text[]; edges: Text[] } {
  const kept = transactions.filter((row) => row.to_address && row.to_address !== row.from_address);
  const addresses = [...new Set(kept.flatMap((row) => [row.from_address!, row.to_address!]))].sort();
  const ids = new Map(addresses.map((address, index) => [address, index + 1]));
  const flows = new Map<string, { src: number; dst: number; flow: bigint }>();
  for (const row of kept) {
    const [from, to] = [ids.get(row.from_address!)!, ids.get(row.to_address!)!];
    const [src, dst] = [Math.min(from, to), Math.max(from, to)];
    const edge = flows.get(`${src}/${dst}`) ?? { src, dst, flow: 0n };
    flows.set(`${src}/${dst}`, edge);
    if (row.receipt_status !== '0') edge.flow += BigInt(row.value!) * (from === src ? 1n : -1n);
  }
  return {
    addresses: addresses.map((address, index) => ({ address, id: String(index + 1) })),
    edges: [...flows.values()]
      .sort((a, b) => a.src - b.src || a.dst - b.dst)
      .map(({ src, dst, flow }, index) => ({
        id: String(index + 1),
        src: String(src),
        dst: String(dst),
        flow: String(flow),
      })),
  };
}
