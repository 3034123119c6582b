// The table of frames, the newest on top. A row is made once, so that its text can be selected.
import { byId, element, setText } from './text.js';

const mostFrames = 200, table = byId('frames');
let frames = [], columns = [];

export const lastFrame = () => frames.at(-1)?.serial ?? 0;

export function addFrames(added) {
  const all = [...frames, ...added], newest = ok => all.filter(frame => frame.ok === ok).slice(-mostFrames);
  frames = [...newest(true), ...newest(false)].sort((one, other) => one.serial - other.serial);
}

export function drawFrames(showsFailed, input) {
  const shown = frames.filter(frame => frame.ok || showsFailed).reverse(), body = table.tBodies[0];

  // The heading names the input, so only a batch needs a column for it.
  const isNeeded = (name, value) => name !== 'ok' && (name !== 'file' || value !== input);
  const names = shown.flatMap(frame => Object.keys(frame.fields).filter(name => isNeeded(name, frame.fields[name])));
  if (table.tHead.rows.length === 0 || names.some(name => !columns.includes(name))) {
    columns = [...new Set([...columns, ...names])].sort((one, other) => (one === 'snr_db') - (other === 'snr_db'));
    table.tHead.replaceChildren(element('tr', '', ...['time', ...columns, 'bytes', 'hex'].map(name => element('th', '', name))));
    frames.forEach(frame => delete frame.row);
  }

  const rows = shown.map(frame => frame.row ??= rowOf(frame)), wanted = new Set(rows);
  [...body.rows].filter(row => !wanted.has(row)).forEach(row => row.remove());
  rows.forEach((row, index) => row.isConnected || body.insertBefore(row, body.rows[index] ?? null));
  setText(byId('frames-note'), shown.length === 0 ? 'none yet' : 'the newest first; click one for all its bytes');
}

function rowOf(frame) {
  const hex = element('td', 'hex', frame.hex);
  const cells = [frame.time.toFixed(3), ...columns.map(name => frame.fields[name] ?? ''), frame.length];
  const row = element('tr', frame.ok ? '' : 'failed', ...cells.map(text => element('td', '', text)), hex);
  hex.addEventListener('click', () => {
    if (getSelection().isCollapsed) {
      const letters = frame.hex.replace(/../g, pair => pair >= '20' && pair < '7f' ? String.fromCharCode(parseInt(pair, 16)) : '·');
      hex.textContent = row.classList.toggle('open') ? `${frame.hex}\n${letters}` : frame.hex;
    }
  });
  return row;
}
