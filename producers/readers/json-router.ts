import { identify, mapColumns, type Skipped } from '../../decode/layouts/columns.js';
import type { JsonTraits } from '../../schemas/datasets/definition.js';
import { definitionOf, type Dataset } from '../../schemas/datasets/index.js';
import { kindOfType, skippedAs } from '../../decode/reference/decoder.js';
import { LAYOUTS, type Layout } from '../../decode/layouts/layouts.js';
import { quoted } from '../../decode/reference/validate.js';
import { WeirError } from '../../support/errors.js';
import { skipRecords, UnknownContent, type Chunk, type ReadContext } from '../chunk.js';
import { JsonChunker } from './json-chunker.js';
import { children, type JsonText } from './json-scan.js';
import { bareRecords, refuseColumnar } from './json-shapes.js';
import { lackedFields, requireColumns } from './requirements.js';

/** How deep records may be inside wrappers such as {"result": {"scams": [...]}}. */
const MAX_WRAPPERS = 4;
/** How many values may go unrecognised before the first record does. */
const MAX_STRAYS = 1000;

type Members = ReturnType<typeof children>;

function isContainer({ text }: JsonText): boolean {
  return /^[[{]/.test(text);
}

function withMember(object: string, key: string, json: string): string {
  return object.startsWith('{') ? `{"${key}":${json},${object.slice(1)}` : object;
}

/** Undefined if the record lacks what the dataset needs. */
function bestEffortLayout(keys: string[], dataset: Dataset, { map }: ReadContext): Layout | undefined {
  const kind = identify(keys, undefined, map);
  return kind && 'dataset' in kind && kind.dataset === dataset ? kind : undefined;
}

/** Finds the records in JSON values of any shape, and sorts them into messages by what they are. */
export class JsonRouter {
  readonly #chunker: JsonChunker;
  readonly #kinds = new Map<string, Layout | Skipped | undefined>();
  readonly #checked = new Set<Layout>();
  /** Records that lack a field, held until one of their layout shows that the source as a whole has it. */
  readonly #incomplete = new Map<Layout, { keys: string[]; emit: () => void }[]>();
  #current: Layout | undefined;
  #strays: JsonText[] = [];
  #known = false;
  /** Whether a last resort may be tried, since nothing else was recognised. */
  #resorting = false;

  constructor(private readonly context: ReadContext) {
    this.#chunker = new JsonChunker(context.source);
  }

  /** Takes one value, and returns the messages that it filled. */
  add(value: JsonText): Chunk[] {
    this.#route(value, '', 0);
    return this.#chunker.takeFull();
  }

  /** Returns what has been gathered so far. */
  flush(): Chunk[] {
    return this.#chunker.takeAll();
  }

  finish(): Chunk[] {
    if (this.#strays.length > 0 && !this.#known) this.#resort();
    for (const kind of this.#incomplete.keys()) this.#release(kind);
    if (this.#strays.length > 0) this.context.skip('JSON values of no known kind', this.#strays.length);
    return this.flush();
  }

  /** What an object with these members is. Its own `type` comes first, then --dataset, then its keys. */
  kindOf(members: Members): Layout | Skipped | undefined {
    const type = members.find(({ key }) => key === 'type')?.text.slice(1, -1) ?? '';
    const typed = kindOfType(type, this.context.dataset);
    if (typeof typed === 'object') return typed;
    const keys = members.map(({ key }) => key);
    const cacheKey = `${typed && type}\n${keys.join('\n')}`;
    if (!this.#kinds.has(cacheKey)) {
      if (this.#kinds.size > 1000) this.#kinds.clear();
      const dataset = typed ?? this.context.dataset;
      const kind =
        typed && definitionOf(typed).bestEffort
          ? (bestEffortLayout(keys, typed, this.context) ?? skippedAs(type))
          : identify(keys, dataset, this.context.map);
      const layout = !typed && kind && 'dataset' in kind ? kind : undefined;
      const isEarly = layout?.lastResort && !dataset && !this.#resorting;
      const isWrapper =
        layout &&
        mapColumns(layout, keys, this.context).found.size < (layout.lastResort ? 1 : 3) &&
        members.some(isContainer) &&
        !keys.includes('addresses');
      this.#kinds.set(cacheKey, isEarly || isWrapper ? undefined : kind);
    }
    return this.#kinds.get(cacheKey);
  }

  #route(value: JsonText, key: string, depth: number): void {
    const members = isContainer(value) ? children(value) : [];
    const bare = bareRecords(value, members, this.context.dataset);
    if (bare) return bare.forEach((record) => this.#route(record, '', MAX_WRAPPERS));
    const kind = value.text.startsWith('{') ? this.kindOf(members) : undefined;
    if (!this.#known) refuseColumnar(members, kind, this.context.source);
    if (kind) return this.#takeRecord(kind, value, key, members);
    if (
      members.some((member) => member.key === 'jsonrpc') &&
      !members.some((member) => member.key === 'result' && isContainer(member))
    ) {
      throw new WeirError(
        `${this.context.source}, line ${value.line}: this node response has no result: ${quoted(value.text)}.`,
        'Request that block again.',
      );
    }
    // In a list everything is meant as a record; in a wrapper, plain members are only about the wrapper.
    const inner = value.text.startsWith('[') ? members : members.filter(isContainer);
    const holdsRecords =
      value.text.startsWith('[') ||
      inner.some(
        ({ text }) => /^(?:\{|\[\s*[{\]])/.test(text) || (this.context.dataset && /^\[\s*"0x/.test(text)),
      );
    const closed = /[}\]]$/.test(value.text);
    if (holdsRecords && closed && depth < MAX_WRAPPERS && !this.#mayBeLastResort(members))
      for (const member of inner) this.#route(member, member.key, depth + 1);
    else if (value.text !== '{}') this.#stray(value);
  }

  /** Such an object must be kept whole for `#resort`, unless it wraps records of another kind. */
  #mayBeLastResort(members: Members): boolean {
    if (this.#known) return false;
    const holdsRecord = (outer: Members): boolean =>
      outer.filter(isContainer).some((member) => {
        const inner = children(member);
        return (member.text.startsWith('{') && this.kindOf(inner) !== undefined) || holdsRecord(inner);
      });
    const kind = identify(members.map(({ key }) => key));
    return Boolean(kind && 'dataset' in kind && kind.lastResort) && !holdsRecord(members);
  }

  #takeRecord(kind: Layout | Skipped, value: JsonText, key: string, members: Members): void {
    this.#known = true;
    if ('skipped' in kind) return skipRecords(this.context, kind, 1);
    const keys = members.map((member) => member.key);
    const emit = (): void => this.#accept(kind, value, key, members);
    if (this.#checked.has(kind)) return emit();
    const waiting = this.#incomplete.get(kind) ?? [];
    this.#incomplete.set(kind, waiting);
    waiting.push({ keys, emit });
    const mayOmit = definitionOf(kind.dataset).json?.mayOmit;
    const isComplete = lackedFields(kind, keys, this.context).every((name) => mayOmit?.includes(name));
    if (isComplete || waiting.length > MAX_STRAYS) this.#release(kind);
  }

  /** Lets the held records go, or stops with one message if none of them has what is needed. */
  #release(kind: Layout): void {
    const waiting = this.#incomplete.get(kind)!;
    const keys = [...new Set(waiting.flatMap((record) => record.keys))];
    // JSON leaves out what a record does not have: a scam its addresses, a creation its recipient.
    const { json, emptyIsValue = [] } = definitionOf(kind.dataset);
    const mayLack = [...(json?.mayOmit ?? []), ...(waiting.length === 1 ? emptyIsValue : [])];
    requireColumns(kind, keys, this.context, mayLack);
    this.#checked.add(kind);
    this.#incomplete.delete(kind);
    for (const { emit } of waiting) emit();
  }

  #accept(kind: Layout, value: JsonText, key: string, members: Members): void {
    this.#current = kind;
    for (const stray of this.#strays.splice(0)) this.#stray(stray);

    const { keyedBy, nested } = definitionOf(kind.dataset).json ?? {};
    let { text } = value;
    if (keyedBy && /^\w{25,}$/.test(key) && !members.some((member) => member.key === keyedBy))
      text = withMember(text, keyedBy, `"${key}"`);
    const list = nested && members.find((member) => member.key === nested.member && isContainer(member));
    this.#emit(kind, list ? this.#takeNested(members, list, nested) : text, value.line);
  }

  /** Sends on the records inside another, as a node's block holds its transactions. Returns the outer one alone. */
  #takeNested(outer: Members, list: JsonText, nested: NonNullable<JsonTraits['nested']>): string {
    const layout = LAYOUTS.find(({ name }) => name === nested.layout)!;
    const records = children(list);
    const { bestEffort } = definitionOf(layout.dataset);
    const time = outer.find(({ key }) => key === 'timestamp')?.text ?? (bestEffort ? undefined : 'null');
    for (const record of records) {
      const { text, line } = record;
      if (bestEffort && (!text.startsWith('{') || this.kindOf(children(record)) !== layout))
        skipRecords(this.context, { skipped: nested.member }, 1);
      else if (text.startsWith('"')) this.context.skip(`${layout.dataset} given only by their hash`, 1);
      else this.#emit(layout, time ? withMember(text, 'timestamp', time) : text, line);
    }
    const own = outer.filter(({ key }) => key !== nested.member).map(({ key, text }) => `"${key}":${text}`);
    if (nested.count) own.push(`"${nested.count}":${records.length}`);
    return `{${own.join(',')}}`;
  }

  /** A value among records that is not one goes to the consumer as it is, to be listed as a reject. */
  #stray(value: JsonText): void {
    if (this.#current) return this.#emit(this.#current, value.text, value.line);
    if (this.#strays.push(value) > MAX_STRAYS && !this.#known) this.#resort();
  }

  /** Looks at the strays once more, and stops if none is a record even then. */
  #resort(): void {
    if (this.#resorting) throw this.#unknown();
    this.#resorting = true;
    this.#kinds.clear();
    for (const stray of this.#strays.splice(0)) this.#route(stray, '', MAX_WRAPPERS);
    if (!this.#known) throw this.#unknown();
  }

  #emit(layout: Layout, text: string, line: number): void {
    this.#chunker.add(
      layout,
      text.includes('\n')
        ? text
            .split('\n')
            .map((part) => part.trim())
            .join(' ')
        : text,
      line,
    );
  }

  #unknown(): UnknownContent {
    const { text, line } = this.#strays[0]!;
    return new UnknownContent(this.context, `line ${line} has ${quoted(text)}`);
  }
}
