const { dataset } = document.documentElement;
const system = matchMedia('(prefers-color-scheme: dark)');

/** Follows the system's theme until the reader chooses one. */
export function setUpTheme(onChange: () => void): void {
  const apply = (): void => {
    dataset.theme = localStorage.getItem('theme') ?? (system.matches ? 'dark' : 'light');
    onChange();
  };
  system.onchange = apply;
  addEventListener('storage', apply);
  apply();
}

export function switchTheme(): void {
  localStorage.setItem('theme', dataset.theme === 'dark' ? 'light' : 'dark');
  // The browser tells only the other tabs.
  dispatchEvent(new StorageEvent('storage'));
}
