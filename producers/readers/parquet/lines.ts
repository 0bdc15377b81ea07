import { MAX_RECORD_BYTES, MESSAGE_TARGET_BYTES } from '../../../kafka/message.js';
import { recordTooLong, type Lines } from '../lines.js';
import { slicesOf, type Page, type Slices } from './pages.js';

const LINE_FEED = 10;
const COMMA = 0x2c;
/** Stands in the first cell of a row that has nothing, which would pass for a blank line. */
const NOTHING = 'null';
/** Room for that, and for the last word of a copy. */
const OVERRUN = 8;

/** A place in one column's cells. */
class Cursor {
  values: Slices = slicesOf(new Uint8Array(), new Int32Array(), new Int32Array());
  start = 0;
  end = 0;
  #picks: Int32Array = new Int32Array();
  #row = 0;

  constructor(private readonly pages: Iterator<Page>) {}

  advance(): void {
    while (this.#row === this.#picks.length) {
      const next = this.pages.next();
      if (next.done) throw new Error('a column has too few values');
      [this.values, this.#picks, this.#row] = [next.value.values, next.value.picks, 0];
    }
    const pick = this.#picks[this.#row++]!;
    this.start = pick < 0 ? 0 : this.values.starts[pick]!;
    this.end = pick < 0 ? 0 : this.values.ends[pick]!;
  }
}

export interface MarkedLines extends Lines {
  /** Whether the marker's column is empty in these. */
  isUnmarked: boolean;
}

/** Joins the cells of row groups into messages of CSV. A record's line is its row number. */
export class LineWriter {
  #out = Buffer.alloc(0);
  #view = new DataView(this.#out.buffer);
  #end = 0;
  #line = 1;
  #rows = 0;
  #isUnmarked = false;

  /** A message ends where the column at `marker` turns empty or stops being so. */
  constructor(
    private readonly source: string,
    private readonly marker?: number,
  ) {}

  *add(columns: Iterable<Page>[], rows: number): Generator<MarkedLines> {
    const cursors = columns.map((pages) => new Cursor(pages[Symbol.iterator]()));
    for (let left = rows; left > 0;) {
      let size: number;
      [left, size] = this.#fill(cursors, left);
      if (size === 0) return;
      // The cursors stand at a row that starts another message.
      yield* this.flush();
      if (size > MAX_RECORD_BYTES) throw recordTooLong(this.source, this.#line);
      this.#out = Buffer.allocUnsafeSlow(Math.max(size, MESSAGE_TARGET_BYTES));
      this.#view = new DataView(this.#out.buffer);
      this.#isUnmarked = this.#lacksMarker(cursors);
      this.#write(cursors);
      left--;
    }
  }

  *flush(): Generator<MarkedLines> {
    const [value, line, rows] = [this.#out.subarray(0, this.#end), this.#line, this.#rows];
    [this.#out, this.#end, this.#line, this.#rows] = [Buffer.alloc(0), 0, line + rows, 0];
    if (rows > 0) yield { value, line, rows, isUnmarked: this.#isUnmarked };
  }

  #lacksMarker(cursors: Cursor[]): boolean {
    return this.marker !== undefined && cursors[this.marker]!.start === cursors[this.marker]!.end;
  }

  /** Writes the rows that fit. Returns how many are left, and the most bytes that the next one takes. */
  #fill(cursors: Cursor[], rows: number): [left: number, size: number] {
    for (; rows > 0; rows--) {
      let size = cursors.length + OVERRUN;
      for (const cursor of cursors) {
        cursor.advance();
        size += cursor.end - cursor.start;
      }
      if (this.#end + size > this.#out.length || this.#lacksMarker(cursors) !== this.#isUnmarked)
        return [rows, size];
      this.#write(cursors);
    }
    return [0, 0];
  }

  #write(cursors: Cursor[]): void {
    const out = this.#out;
    const view = this.#view;
    let to = this.#end;
    for (const { values, start, end } of cursors) {
      const from = values.view;
      // Whole words, also past the end of the cell, where the next one overwrites them.
      if (end + OVERRUN <= values.bytes.length) {
        for (let at = start, place = to; at < end; at += 8, place += 8) {
          view.setInt32(place, from.getInt32(at, true), true);
          view.setInt32(place + 4, from.getInt32(at + 4, true), true);
        }
      } else for (let at = start; at < end; at++) out[to + at - start] = from.getUint8(at);
      to += end - start;
      out[to++] = COMMA;
    }
    if (to - this.#end === cursors.length)
      to = this.#end + out.write(NOTHING + ','.repeat(cursors.length), this.#end);
    out[to - 1] = LINE_FEED;
    this.#end = to;
    this.#rows++;
  }
}
