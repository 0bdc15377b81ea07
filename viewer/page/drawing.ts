import type { Frame, Panel } from './model.js';

export interface Content {
  panel: Panel;
  frames: Frame[];
  url: string;
  theme?: string;
}

/** An element that draws its content. Unchanged content is left alone, so that a selection or a tooltip survives a refresh. */
export abstract class Drawing<Drawn extends object = Content> extends HTMLElement {
  #content: Drawn | undefined;
  #drawn = '';
  #size = '';
  readonly #resizing = new ResizeObserver(() => {
    // Drawing can change its height, which must not happen while sizes are being reported.
    if (this.size !== this.#size) requestAnimationFrame(() => this.redraw());
  });

  set content(content: Drawn) {
    const before = this.#content;
    this.#content = content;
    if (before && Object.entries(content).every(([name, value]) => value === before[name as keyof Drawn]))
      return;
    const key = JSON.stringify(content);
    if (key !== this.#drawn) this.redraw();
    this.#drawn = key;
  }

  connectedCallback(): void {
    this.#resizing.observe(this);
    this.redraw();
  }

  disconnectedCallback(): void {
    this.#resizing.disconnect();
  }

  /** Nothing can be laid out in no space, as when the panel is hidden. */
  protected redraw(): void {
    if (this.#content && this.clientWidth > 0) this.draw(this.#content);
    this.#size = this.size;
  }

  private get size(): string {
    return `${this.clientWidth} ${this.clientHeight}`;
  }

  protected abstract draw(content: Drawn): void;
}
