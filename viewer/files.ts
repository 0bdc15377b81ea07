// What the browser loads. All of it comes from this package and its dependencies, as they are installed.
import { readdirSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, extname, join } from 'node:path';
import { assetPath, readAsset } from '../support/assets.js';

const TYPES: Record<string, string> = {
  '.html': 'text/html',
  '.js': 'text/javascript',
  '.css': 'text/css',
  '.svg': 'image/svg+xml',
};

interface Manifest {
  module?: string;
  exports?: { import?: string };
  dependencies: Record<string, string> | undefined;
}

/** By name, the ES module of each of these packages, and of all that they depend on. `importer` is a file that needs them. */
function modulesOf(
  names: string[],
  importer: string,
  found = new Map<string, string>(),
): Map<string, string> {
  for (const name of names) {
    if (found.has(name)) continue;
    // A package's exports may hide its package.json.
    const entry = createRequire(importer).resolve(name);
    const folder = entry.slice(0, entry.lastIndexOf(`/${name}/`) + name.length + 1);
    const {
      module,
      exports,
      dependencies = {},
    } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8')) as Manifest;
    found.set(name, join(folder, module ?? exports!.import!));
    modulesOf(Object.keys(dependencies), entry, found);
  }
  return found;
}

export class StaticFiles {
  /** The text of each page's `<script type="importmap">`. */
  readonly importMap: string;
  /** By its path in the URL. */
  readonly #files = new Map([
    ['/', assetPath('viewer/static/index.html')],
    ['/sql', assetPath('viewer/static/sql.html')],
    ['/support/csv.js', assetPath('dist/support/csv.js')],
  ]);

  constructor() {
    const require = createRequire(import.meta.url);
    this.#files.set(
      '/echarts.js',
      join(dirname(require.resolve('echarts/package.json')), 'dist/echarts.min.js'),
    );
    // Node is given a build of its own, in a folder beside the browser's files.
    const lit = join(dirname(require.resolve('lit-html')), '..');
    for (const name of ['lit-html.js', 'directive.js', 'directive-helpers.js', 'directives/keyed.js'])
      this.#files.set(`/lit-html/${name}`, join(lit, name));
    const imports: Record<string, string> = {
      'lit-html': '/lit-html/lit-html.js',
      'lit-html/': '/lit-html/',
    };

    const { dependencies } = JSON.parse(readAsset('package.json')) as Manifest;
    const editor = Object.keys(dependencies!).filter((name) => /^@(?:codemirror|lezer)\//.test(name));
    for (const [name, path] of modulesOf(editor, import.meta.url))
      this.#files.set((imports[name] = `/modules/${name}.js`), path);
    this.importMap = JSON.stringify({ imports });

    for (const folder of ['viewer/static', 'dist/viewer/page'])
      for (const name of readdirSync(assetPath(folder), { recursive: true, encoding: 'utf8' }))
        if (extname(name) in TYPES) this.#files.set(`/${name}`, assetPath(`${folder}/${name}`));
  }

  read(pathname: string): { type: string; body: string } | undefined {
    const file = this.#files.get(pathname);
    if (!file) return undefined;
    const [type, text] = [TYPES[extname(file)]!, readFileSync(file, 'utf8')];
    return {
      type,
      body: type === 'text/html' ? text.replace(/(?<=type="importmap">)[^<]*/, this.importMap) : text,
    };
  }
}
