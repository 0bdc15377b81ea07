// CodeMirror, set up for ClickHouse's SQL over weir's views.
import {
  acceptCompletion,
  autocompletion,
  closeBrackets,
  type Completion,
  type CompletionContext,
  type CompletionResult,
} from '@codemirror/autocomplete';
import { defaultKeymap, history, historyKeymap } from '@codemirror/commands';
import { sql, SQLDialect } from '@codemirror/lang-sql';
import { bracketMatching, HighlightStyle, syntaxHighlighting, syntaxTree } from '@codemirror/language';
import { setDiagnostics } from '@codemirror/lint';
import { EditorView, keymap, lineNumbers, placeholder } from '@codemirror/view';
import { tags } from '@lezer/highlight';
import type { Failure, ViewHelp } from './model.js';

// Standard SQL's list has `value`, `month` and `day`, which are columns here.
const CLICKHOUSE = SQLDialect.define({
  keywords:
    'all and array as asc between by case cast cross desc describe distinct else end except explain fill final from full global group having ' +
    'ilike in inner intersect interval is join left like limit not null nulls offset on or order over partition prewhere right select ' +
    'settings show then totals union using when where with true false',
  types: '',
  backslashEscapes: true,
  identifierQuotes: '`"',
});

const FUNCTIONS =
  `argMax argMin arrayJoin avg coalesce count countIf groupArray if ifNull intDiv length lower max median min multiIf nullIf
  round sum sumIf toDate toDecimal256 toFloat64 toInt256 toStartOfHour toStartOfMonth toStartOfWeek toString toUInt256 toYear uniq uniqExact`.split(
    /\s+/,
  );

const COLOURS = HighlightStyle.define([
  { tag: [tags.keyword, tags.null, tags.bool], class: 'keyword' },
  { tag: [tags.string, tags.special(tags.string)], class: 'string' },
  { tag: tags.number, class: 'literal' },
  { tag: tags.comment, class: 'comment' },
]);

export class Editor {
  /** Those that are offered for completion. */
  views: ViewHelp[] = [];
  readonly #view: EditorView;

  constructor(onRun: () => void, onChange: () => void) {
    const run = (): boolean => (onRun(), true);
    this.#view = new EditorView({
      extensions: [
        keymap.of([
          { key: 'Mod-Enter', run },
          { key: 'Tab', run: acceptCompletion },
          ...defaultKeymap,
          ...historyKeymap,
        ]),
        lineNumbers(),
        history(),
        bracketMatching(),
        closeBrackets(),
        autocompletion({ icons: false }),
        sql({ dialect: CLICKHOUSE, upperCaseKeywords: true }),
        CLICKHOUSE.language.data.of({
          autocomplete: (context: CompletionContext) => this.#complete(context),
        }),
        syntaxHighlighting(COLOURS),
        placeholder('SELECT * FROM top_contracts LIMIT 10'),
        EditorView.lineWrapping,
        EditorView.contentAttributes.of({ 'aria-label': 'Query' }),
        EditorView.updateListener.of(({ docChanged }) => docChanged && onChange()),
      ],
    });
  }

  get element(): HTMLElement {
    return this.#view.dom;
  }

  get query(): string {
    return this.#view.state.doc.toString();
  }

  /** Undo brings the earlier query back. */
  set query(query: string) {
    if (query === this.query) return;
    this.#view.dispatch({ changes: { from: 0, to: this.#view.state.doc.length, insert: query } });
    this.mark();
  }

  insert(text: string): void {
    this.#view.dispatch(this.#view.state.replaceSelection(text));
    this.#view.focus();
  }

  /** Underlines the place of a failure and puts the cursor there, or with none clears that. Returns the place in words. */
  mark({ error, place }: Partial<Failure> = {}): string {
    const { state } = this.#view;
    this.#view.dispatch(
      setDiagnostics(state, place ? [{ ...place, severity: 'error', message: error!.slice(0, 200) }] : []),
    );
    if (!place) return '';
    this.#view.dispatch({ selection: { anchor: place.from }, scrollIntoView: true });
    const line = state.doc.lineAt(place.from);
    return `Line ${line.number}, column ${place.from - line.from + 1}: `;
  }

  /** Views after FROM and JOIN. Elsewhere, the columns of the views that the query names, or of all until it names one. */
  #complete(context: CompletionContext): CompletionResult | null {
    const word = context.matchBefore(/\w*/)!;
    const isText = /String|Comment|Number/.test(syntaxTree(context.state).resolveInner(context.pos, -1).name);
    if (isText || (word.from === word.to && !context.explicit)) return null;
    const words = new Set(this.query.match(/\w+/g));
    const named = this.views.filter(({ name }) => words.has(name));
    const options: Completion[] = context.matchBefore(/\b(?:from|join)\s+\w*/i)
      ? this.views.map(({ name, about }) => ({ label: name, info: about || undefined, boost: 2 }))
      : [
          ...(named.length > 0 ? named : this.views).flatMap(({ columns }) =>
            columns.map(({ name, meaning }) => ({ label: name, info: meaning || undefined, boost: 1 })),
          ),
          ...FUNCTIONS.map((label) => ({ label, detail: 'function' })),
        ];
    return { from: word.from, options, validFor: /^\w*$/ };
  }
}
