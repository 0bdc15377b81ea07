import type { Frame, Panel } from './model.js';

export interface Content {
  panel: Panel;
  frames: Frame[];
  url: string;
  theme?: string;
}

/** An element that draws a panel's frames. Unchanged ones are left alone, so that a selection or a tooltip survives a refresh. */
export abstract class Drawing extends HTMLElement {
  #content: Content | undefined;
  #drawn = '';
  #size = '';
  readonly #resizing = new ResizeObserver(() => {
    // Drawing can change its height, which must not happen while sizes are being reported.
    if (this.size !== this.#size) requestAnimationFrame(() => this.redraw());
  });

  set content(content: Content) {
    const before = this.#content;
    this.#content = content;
    if (before?.frames === content.frames && before.url === content.url && before.theme === content.theme)
      return;
    const key = JSON.stringify([content.frames, content.url, content.theme]);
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

  protected abstract draw(content: Content): void;
}
