import { asMapped, identify, mapColumns, missingFields, type Skipped } from '../../decode/layouts/columns.js';
import type { JsonTraits } from '../../schemas/datasets/definition.js';
import { definitionOf, type Dataset } from '../../schemas/datasets/index.js';
import { kindOfType, skippedAs } from '../../decode/reference/decoder.js';
import { layoutNamed, LAYOUTS, type Layout } from '../../decode/layouts/layouts.js';
import { quoted } from '../../decode/reference/validate.js';
import { WeirError } from '../../support/errors.js';
import { flag } from '../../support/shell.js';
import { skipRecords, UnknownContent, type Chunk, type ReadContext } from '../chunk.js';
import { CallTrees, UNPLACED_TREES } from './call-trees.js';
import { JsonChunker } from './json-chunker.js';
import {
  isContainer,
  memberNamed,
  pathsIn,
  valueAt,
  withMember,
  withMembers,
  type Member,
} from './json-paths.js';
import { children, type JsonText } from './json-scan.js';
import { bareRecords, refuseColumnar } from './json-shapes.js';
import { Wrapper } from './json-wrapper.js';
import { lackedFields, requireColumns } from './requirements.js';

/** How deep records may be inside wrappers such as {"result": {"scams": [...]}}. */
const MAX_WRAPPERS = 4;
/** How many values may go unrecognised before the first record does. */
const MAX_STRAYS = 1000;

const TRACES = layoutNamed('traces', 'traces')!;

type Members = Member[];

/** Where a value is: under `key` in `wrapper`, or in a list there. */
interface Place {
  key: string;
  wrapper?: Wrapper;
  depth: number;
  /** It is an item of the list under `key`. */
  isItem?: boolean;
}

/** A record, with the members that it has taken from inside and around it. */
interface Found extends JsonText {
  members: Members;
  place: Place;
}

/** For what needs no wrapper, and holds no records. */
const ALONE: Place = { key: '', depth: MAX_WRAPPERS };

/** Undefined if the record lacks what the dataset needs. */
function bestEffortLayout(keys: string[], dataset: Dataset, { map }: ReadContext): Layout | undefined {
  const kind = identify(keys, undefined, map);
  return kind && 'dataset' in kind && kind.dataset === dataset ? kind : undefined;
}

/** Whether an object with these members is a record, or has one or a list of objects at any depth. */
function mayHoldRecords(members: Members): boolean {
  if (identify(members.map(({ key }) => key))) return true;
  return members.some(
    (member) =>
      /^\[\s*\{/.test(member.text) || (member.text.startsWith('{') && mayHoldRecords(children(member))),
  );
}

/** What --map could name inside and around a record. */
function pathsOf(record: Found): string[] {
  const inside = pathsIn(record).flatMap(({ key }) => (key.includes('.') ? key : []));
  return [...inside, ...(record.place.wrapper?.paths ?? [])];
}

/** Finds the records in JSON values of any shape, and sorts them into messages by what they are. */
export class JsonRouter {
  readonly #chunker: JsonChunker;
  readonly #trees = new CallTrees();
  readonly #kinds = new Map<string, Layout | Skipped | undefined>();
  readonly #checked = new Set<Layout>();
  readonly #explained = new Set<string>();
  /** Records that lack a field, held until one of their layout shows that the source as a whole has it. */
  readonly #incomplete = new Map<Layout, Found[]>();
  /** The columns that flags name. */
  readonly #named: string[];
  #current: Layout | undefined;
  #strays: JsonText[] = [];
  #known = false;
  /** Whether a last resort may be tried, since nothing else was recognised. */
  #resorting = false;

  constructor(private readonly context: ReadContext) {
    this.#chunker = new JsonChunker(context.source);
    this.#named = [
      ...(context.map ?? []).map(([, name]) => name),
      ...(context.where ?? []).map(({ column }) => column),
    ];
  }

  /** Whether each record needs a look inside, for nested members or for a mark of removal. */
  get opensAll(): boolean {
    return (
      this.#named.some((name) => name.includes('.')) ||
      Boolean(this.context.map?.some(([role]) => role === 'removed'))
    );
  }

  /** Takes one value, and returns the messages that it filled. */
  add(value: JsonText): Chunk[] {
    if (!this.#takeTraces(value)) this.#route(value, { key: '', depth: 0 });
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
          ? (bestEffortLayout(keys, typed, this.context) ?? {
              ...skippedAs(type),
              ...(typed === 'token_transfers' && { columns: asMapped(keys, this.context.map) }),
            })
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

  /** Sends on the traces in a value, and says whether that is all that it holds. */
  #takeTraces(value: JsonText): boolean {
    const { context } = this;
    const { unplaced } = this.#trees;
    const calls = (context.dataset ?? 'traces') === 'traces' && this.#trees.callsInText(value.text);
    if (!calls) return false;
    this.#known = true;
    for (const call of calls) this.#emit((this.#current = TRACES), JSON.stringify(call), value.line);
    if (this.#trees.unplaced > unplaced)
      skipRecords(context, UNPLACED_TREES, this.#trees.unplaced - unplaced);
    const members = value.text.startsWith('{') ? children(value) : [];
    const outer = this.kindOf(members);
    if (!outer || 'skipped' in outer) return true;
    const keys = members.map(({ key }) => key);
    return missingFields(outer, mapColumns(outer, keys, context)).length > 0;
  }

  /** Gives an object, as members of its own, the nested and outer ones that flags name. */
  #lifted(own: Members, { wrapper }: Place): Members {
    return this.#named.flatMap((key) => {
      const text = memberNamed(own, key) ? undefined : (valueAt(own, key) ?? wrapper?.valueAt(key));
      // Its object is there, as an NFT's `total` is without a `value`. It tells what the record is, and is not written.
      const isLacked = key.includes('.') && !memberNamed(own, key) && memberNamed(own, key.split('.')[0]!);
      return text === undefined && !isLacked ? [] : { key, text: text ?? '', line: 0 };
    });
  }

  /** Whether a member beside a list of records is only about them, as a `header`, `pagination` or `keywords` is. */
  #isAside({ text }: JsonText, own: Members, { key, wrapper, isItem }: Place): boolean {
    const isNamed = this.#named.some((name) => name.startsWith(`${key}.`));
    if (isItem || !wrapper || !(wrapper.hasList || isNamed)) return false;
    if (text.startsWith('[')) return !own.some(isContainer);
    return !mayHoldRecords(own);
  }

  #route(value: JsonText, place: Place): void {
    const { key, depth } = place;
    const members = isContainer(value) ? children(value) : [];
    const bare = bareRecords(value, members, key, this.context.dataset);
    if (bare) return bare.forEach((record) => this.#route(record, ALONE));
    const isObject = value.text.startsWith('{');
    if (isContainer(value) && this.#isAside(value, members, place)) return;
    const lifted = isObject ? this.#lifted(members, place) : [];
    const kind = isObject ? this.kindOf([...members, ...lifted]) : undefined;
    if (!this.#known) refuseColumnar(members, kind, this.context.source);
    if (kind && !this.#onlyLends(kind, members, lifted)) {
      const taken = [...lifted, ...(place.wrapper?.inheritance(key, [...members, ...lifted]) ?? [])];
      const text = withMembers(value.text, taken);
      return this.#takeRecord(kind, { text, line: value.line, members: [...members, ...taken], place });
    }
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
    if (holdsRecords && closed && depth < MAX_WRAPPERS && !this.#mayBeLastResort(members)) {
      const wrapper = isObject ? new Wrapper(members, key, place.wrapper) : place.wrapper;
      for (const member of inner)
        this.#route(member, {
          key: isObject ? member.key : key,
          wrapper,
          depth: depth + 1,
          isItem: !isObject,
        });
    } else if (value.text !== '{}') this.#stray(value);
  }

  /** A wrapper can pass for a record by the members that flags name in it for the records in its list. */
  #onlyLends(kind: Layout | Skipped, own: Members, lifted: Members): boolean {
    if (lifted.length === 0 || 'skipped' in kind || !own.some(({ text }) => /^\[\s*[{\]]/.test(text)))
      return false;
    return (
      lackedFields(
        kind,
        [...own, ...lifted].map(({ key }) => key),
        this.context,
      ).length > 1
    );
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

  /** Skips a record that is in a list of another kind, unless `--map ignore=` names that list. */
  #isInOtherList({ wrapper, key }: Place): boolean {
    const list = wrapper?.otherList(key);
    if (!list || this.context.map?.some(([role, name]) => role === 'ignore' && name === list)) return false;
    const { source } = this.context;
    this.context.warn(
      `${source} has records under ${quoted(list)}, which are skipped. If they count as the others do, add ${flag('map', `ignore=${list}`)}.`,
    );
    this.context.skip(`records under ${quoted(list)}`, 1);
    return true;
  }

  #takeRecord(kind: Layout | Skipped, record: Found): void {
    this.#known = true;
    if ('skipped' in kind) {
      const isNew = !this.#explained.has(kind.skipped);
      this.#explained.add(kind.skipped);
      if (!isNew) return this.context.skip(kind.skipped, 1);
      return skipRecords(
        this.context,
        { ...kind, columns: kind.columns && [...kind.columns, ...pathsOf(record)] },
        1,
      );
    }
    if (this.#isInOtherList(record.place)) return;
    if (this.#checked.has(kind)) return this.#accept(kind, record);
    const keys = record.members.map((member) => member.key);
    const waiting = this.#incomplete.get(kind) ?? [];
    this.#incomplete.set(kind, waiting);
    waiting.push(record);
    const mayOmit = definitionOf(kind.dataset).json?.mayOmit;
    const isComplete = lackedFields(kind, keys, this.context).every((name) => mayOmit?.includes(name));
    if (isComplete || waiting.length > MAX_STRAYS) this.#release(kind);
  }

  /** Lets the held records go, or stops with one message if none of them has what is needed. */
  #release(kind: Layout): void {
    const waiting = this.#incomplete.get(kind)!;
    const keys = [...new Set(waiting.flatMap(({ members }) => members.map(({ key }) => key)))];
    // JSON leaves out what a record does not have: a scam its addresses, a creation its recipient.
    const { json, emptyIsValue = [] } = definitionOf(kind.dataset);
    const mayLack = [...(json?.mayOmit ?? []), ...(waiting.length === 1 ? emptyIsValue : [])];
    requireColumns(kind, keys, this.context, { optional: mayLack, nested: pathsOf(waiting[0]!) });
    this.#chunker.wrapperMembers.set(kind, waiting[0]!.place.wrapper?.paths ?? []);
    this.#checked.add(kind);
    this.#incomplete.delete(kind);
    for (const record of waiting) this.#accept(kind, record);
  }

  #accept(kind: Layout, value: Found): void {
    const { members, place } = value;
    const key = place.isItem ? '' : place.key;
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
    const wrapper = new Wrapper(outer, '');
    const { bestEffort } = definitionOf(layout.dataset);
    const time = outer.find(({ key }) => key === 'timestamp')?.text ?? (bestEffort ? undefined : 'null');
    for (const record of records) {
      const { text, line } = record;
      if (bestEffort && (!text.startsWith('{') || this.kindOf(children(record)) !== layout))
        skipRecords(this.context, { skipped: nested.member }, 1);
      else if (text.startsWith('"')) this.context.skip(`${layout.dataset} given only by their hash`, 1);
      else {
        const taken = wrapper.isWeighty ? wrapper.inheritance('', children(record)) : [];
        const timed = time ? withMember(text, 'timestamp', time) : text;
        this.#emit(layout, withMembers(timed, taken), line);
      }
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
    for (const stray of this.#strays.splice(0)) this.#route(stray, ALONE);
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
