/** An element. Text is only ever added as text. */
export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  properties: Partial<HTMLElementTagNameMap[Tag]> = {},
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

export function byId<T extends HTMLElement>(id: string): T {
  return document.getElementById(id) as T;
}

/** Replaces the choices only when they differ, so that an open list stays open through a refresh. */
export function setChoices(
  select: HTMLSelectElement,
  choices: [value: string, label: string][],
  chosen: string,
): void {
  const key = JSON.stringify(choices);
  if (select.dataset.choices !== key)
    select.replaceChildren(...choices.map(([value, label]) => new Option(label, value)));
  select.dataset.choices = key;
  select.value = chosen;
}
