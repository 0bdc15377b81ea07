import type { Session } from './session.js';
import { DAY } from './transfer.js';

/** One transfer of an item. Addresses are hex with no prefix, and empty for a service. */
export interface Move {
  /** Unix seconds. */
  time: number;
  hash: string;
  from: string;
  to: string;
  /** 1 for a mint or a burn, which parts the owners before it from those after. */
  is_end: number;
}

export interface RoundTrips {
  members: string[];
  transfers: number;
  first: number;
  last: number;
}

/** How soon an item must be back. */
const WITHIN = 30 * DAY;

/**
 * All the times that one item came back to an owner, from its moves in order. A service only holds it for
 * others, so it must have been with another owner meanwhile, or have been sent by its owner to itself.
 */
export function roundTripsOf(moves: readonly Move[]): RoundTrips | undefined {
  /** By owner, the move with which it last gave the item away. */
  const left = new Map<string, number>();
  const spans: [first: number, last: number][] = [];
  let lastOwner = '';
  for (const [index, { time, hash, from, to, is_end }] of moves.entries()) {
    if (is_end) {
      left.clear();
      continue;
    }
    if (from) left.set((lastOwner = from), index);
    const start = left.get(to);
    const wasAway = start !== undefined && lastOwner !== to && moves[start]!.hash !== hash;
    if (start === index || (wasAway && time - moves[start]!.time <= WITHIN)) {
      // Trips that overlap are joined, so that a move counts once.
      let first = start;
      while (spans.length > 0 && spans.at(-1)![1] >= first) first = Math.min(first, spans.pop()![0]);
      spans.push([first, index]);
    }
    lastOwner = to || lastOwner;
  }
  const marked = spans.flatMap(([first, last]) => moves.slice(first, last + 1));
  if (marked.length === 0) return undefined;
  const members = [...new Set(marked.flatMap(({ from, to }) => [from, to]))].filter(Boolean).sort();
  return { members, transfers: marked.length, first: marked[0]!.time, last: marked.at(-1)!.time };
}

type ItemMove = Move & { token: string; item: string };

function rowsOf(moves: ItemMove[]): (string | number)[][] {
  const trips = roundTripsOf(moves);
  if (!trips) return [];
  return [[moves[0]!.token, moves[0]!.item, trips.members.join(), trips.transfers, trips.first, trips.last]];
}

/** For a session that has its `items` and `services`. */
export function searchRoundTrips(session: Session): Promise<void> {
  async function* fallbacks(): AsyncGenerator<(string | number)[][]> {
    const moves: ItemMove[] = [];
    for await (const rows of session.read<ItemMove>(session.sql('read_items'))) {
      for (const move of rows) {
        if (moves[0]?.token !== move.token || moves[0].item !== move.item) yield rowsOf(moves.splice(0));
        moves.push(move);
      }
    }
    yield rowsOf(moves);
  }
  return session.upload('insert_round_trips', fallbacks());
}
