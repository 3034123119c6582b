// What the receiver saw: symbols, channel taps and soft bits.
import { Plot, ticks } from './plot.js';
import { byId, bytesOf, plain, setText } from './text.js';

const histogramBars = 41, enoughSymbols = 900, mostViews = 6;
let recent = [];

const floatsOf = base64 => [...new Float32Array(bytesOf(base64).buffer)].map(value => Number.isFinite(value) ? value : 0);

/** A limit for an axis, which a few outliers do not stretch. */
const reachOf = values => values.map(Math.abs).sort((one, other) => one - other)[Math.floor(0.99 * values.length)] || 1;

function pairsOf(base64) {
  const parts = floatsOf(base64);
  return Array.from({ length: parts.length / 2 }, (_, index) => parts.slice(2 * index, 2 * index + 2));
}

export function forgetViews() {
  recent = [];
}

/** A short view is shown together with those just before it. */
export function drawViews(view, hasFailed) {
  const earlier = recent.filter(other => view && other.hasFailed === hasFailed && other.time < view.time);
  const symbols = view ? pairsOf(view.symbols) : [], count = Math.min(mostViews, Math.ceil(enoughSymbols / symbols.length));
  recent = view ? [...earlier, { time: view.time, hasFailed, symbols, llrs: floatsOf(view.llrs) }].slice(-count) : [];
  setText(byId('view-note'), view ? `${hasFailed ? 'failed, ' : ''}at ${plain(view.time, 2)} s` : '');
  const ink = hasFailed ? 'bad' : 'signal';
  drawSymbols(recent.flatMap(each => each.symbols), ink);
  drawTaps(view ? pairsOf(view.taps).map(tap => Math.hypot(...tap)) : [], ink);
  drawHistogram(recent.flatMap(each => each.llrs), ink);
}

/** Real symbols would lie on one line, so they are spread out over time. */
function drawSymbols(symbols, ink) {
  const plot = new Plot(byId('symbols'), { left: 20, right: 4, top: 4, bottom: 18, isSquare: true });
  if (symbols.length === 0) {
    plot.say('No frame found');
    return;
  }

  const isReal = symbols.every(([, quadrature]) => quadrature === 0), reach = Math.max(1.6, 1.15 * reachOf(symbols.flat()));
  const points = isReal ? symbols.map(([level], index) => [index, level]) : symbols, marks = ticks(-reach, reach, 5);
  plot.span(isReal ? 0 : -reach, isReal ? symbols.length : reach, -reach, reach);
  plot.across(isReal ? ticks(0, 0.9 * symbols.length, 4) : marks);
  plot.up(marks);
  plot.pen.globalAlpha = 0.75;
  for (const [x, y] of points.filter(([x, y]) => (isReal || Math.abs(x) < reach) && Math.abs(y) < reach)) {
    plot.box(plot.x(x) - 1.1, plot.y(y) - 1.1, 2.2, 2.2, ink);
  }

  plot.write(isReal ? 'level by symbol' : '', plot.left + plot.width - 4, plot.top + 8, 'right');
}

function drawTaps(sizes, ink) {
  const plot = new Plot(byId('taps'), { left: 26, right: 4, top: 6, bottom: 18 }), largest = Math.max(...sizes);
  if (!(largest > 0)) {
    plot.say('None');
    return;
  }

  plot.span(-0.6, sizes.length - 0.4, 0, 1.05);
  plot.across(ticks(0, Math.max(1, sizes.length - 1), plot.width / 22).filter(tap => Number.isInteger(tap) && tap < sizes.length));
  plot.up([0, 0.5, 1]);
  const width = Math.max(1, Math.min(12, 0.6 * plot.width / sizes.length));
  sizes.forEach((size, tap) => plot.box(plot.x(tap) - width / 2, plot.y(size / largest), width, plot.y(0) - plot.y(size / largest), ink));
}

function drawHistogram(llrs, ink) {
  const plot = new Plot(byId('llrs'), { left: 26, right: 4, top: 6, bottom: 18 });
  if (llrs.length === 0) {
    plot.say('None');
    return;
  }

  const reach = 1.2 * reachOf(llrs), counts = Array(histogramBars).fill(0), width = plot.width / histogramBars;
  llrs.forEach(llr => counts[Math.max(0, Math.min(histogramBars - 1, Math.floor((llr / reach + 1) / 2 * histogramBars)))]++);
  plot.span(-reach, reach, 0, 1.05 * Math.max(...counts));
  plot.across(ticks(-0.9 * reach, 0.9 * reach, plot.width / 36));
  plot.up(ticks(0, Math.max(...counts), 2.5).filter(Number.isInteger));
  counts.forEach((count, bar) => plot.box(plot.left + bar * width, plot.y(count), width - 1, plot.y(0) - plot.y(count), ink));
}
