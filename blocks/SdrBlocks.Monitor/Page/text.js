// Elements and numbers. Text only ever enters the page as text nodes.

export const byId = id => document.getElementById(id);

export function element(tag, className, ...children) {
  const made = document.createElement(tag);
  made.className = className;
  made.append(...children);
  return made;
}

/** Leaves an unchanged text alone, so that it can be selected. */
export function setText(target, text) {
  if (target.textContent !== text) {
    target.textContent = text;
  }
}

/** With a true minus sign, and no more decimals than are needed. */
export const plain = (value, decimals = 6) => String(Number(value.toFixed(decimals))).replace('-', '−');

/** Three digits and a prefix: 2.4M. */
export function scaled(value) {
  const [scale, prefix] = [[1e9, 'G'], [1e6, 'M'], [1e3, 'k']].find(([least]) => Math.abs(value) >= least) ?? [1, ''];
  return plain(Number((value / scale).toPrecision(3)), 2) + prefix;
}

export function duration(seconds) {
  const two = value => String(Math.floor(value)).padStart(2, '0');
  return seconds < 60
    ? `${seconds.toFixed(seconds < 10 ? 2 : 1)} s`
    : `${Math.floor(seconds / 3600)}:${two(seconds / 60 % 60)}:${two(seconds % 60)}`;
}

export const bytesOf = base64 => Uint8Array.from(atob(base64), letter => letter.charCodeAt(0));
