// What an object around records says of them all, as {"chain_id": 137, "items": [...]} does.
import { columnKey } from '../../decode/layouts/columns.js';
import { CHAIN, CURRENCY, UNIT } from '../../decode/layouts/weighty-columns.js';
import { CHAIN_COLUMNS } from '../../schemas/values/chains.js';
import { isSureMark } from '../../schemas/values/marks.js';
import { namesChain, showsSign } from '../survey/signs.js';
import { isContainer, memberNamed, pathsIn, valueAt, type Member } from './json-paths.js';

/** Keys of lists whose records look like a dataset's, and are in no block of the chain as such. */
const OTHER_LIST =
  /^(?:internal|inner|pending|queued|dropped|removed|orphan(?:ed)?|reorged|uncles?|ommers)(?:tx[ns]{0,2}|transactions|transfers|calls|logs|blocks)?$/;

function mayChangeTotal({ key, text }: Member): boolean {
  const name = columnKey(key);
  if (text === 'null') return false;
  if ([CHAIN, UNIT, CURRENCY].some((pattern) => pattern.test(name)) || CHAIN_COLUMNS.includes(name))
    return true;
  // A number here is a count, as in "unconfirmedTxs": 1.
  return !/^"?\d+"?$/.test(text) && (isSureMark(name) || showsSign(name, text.replace(/^"|"$/g, '')));
}

export class Wrapper {
  /** Its plain members by path, also those of a `meta` or `header` beside its list of records. */
  readonly facts: Member[];
  /** Whether it has a list of objects. An object beside that is about the list, unless it is a record itself. */
  readonly hasList: boolean;
  readonly #weighty: Member[];

  /** `key` is its own in `outer`. */
  constructor(
    private readonly members: Member[],
    private readonly key: string,
    private readonly outer?: Wrapper,
  ) {
    this.hasList = members.some(({ text }) => /^\[\s*\{/.test(text));
    const asides = this.hasList ? members.filter(({ text }) => text.startsWith('{')) : [];
    this.facts = [
      ...members.filter((member) => !isContainer(member)),
      ...asides.flatMap((aside) =>
        pathsIn(aside, 1).map((fact) => ({ ...fact, key: `${aside.key}.${fact.key}` })),
      ),
    ];
    this.#weighty = this.facts
      .map((fact) => ({ ...fact, key: fact.key.split('.').at(-1)! }))
      .filter(mayChangeTotal);
  }

  /** Whether any member of its own could change a total. */
  get isWeighty(): boolean {
    return this.#weighty.length > 0;
  }

  /** The paths of all the facts, nearest first. */
  get paths(): string[] {
    return [...this.facts.map(({ key }) => key), ...(this.outer?.paths ?? [])];
  }

  /** The key, such as `internal_transactions`, which says that the record under `key` is of another kind. */
  otherList(key: string): string | undefined {
    return OTHER_LIST.test(columnKey(key)) ? key : this.outer?.otherList(this.key);
  }

  valueAt(path: string): string | undefined {
    return valueAt(this.members, path) ?? this.outer?.valueAt(path);
  }

  /** What could change a total, for the record under `key` to carry as its own. A key such as `polygon` is a chain. */
  inheritance(key: string, own: Member[]): Member[] {
    const named = namesChain(key) ? [{ key: 'chain', text: JSON.stringify(key), line: 0 }] : [];
    const fresh: Member[] = [];
    for (const fact of [...named, ...this.#weighty])
      if (!memberNamed([...own, ...fresh], fact.key)) fresh.push(fact);
    return [...fresh, ...(this.outer?.inheritance(this.key, [...own, ...fresh]) ?? [])];
  }
}
