// The spectrum, and the waterfall with its frames.
import { Plot, ticks } from './plot.js';
import { byId, bytesOf, duration, plain, setText } from './text.js';

const margins = { left: 62, right: 22 }, recentRows = 24, markWidth = 6, silence = 1e-30;
const stops = [[6, 9, 22], [20, 36, 96], [32, 104, 184], [84, 198, 228], [250, 232, 130], [255, 255, 255]];
const palette = new Uint32Array(Uint8Array.from({ length: 4 * 256 }, (_, index) => {
  const place = (index >> 2) / 256 * (stops.length - 1), below = Math.floor(place), part = index % 4;
  return part === 3 ? 255 : stops[below][part] + (place - below) * (stops[below + 1][part] - stops[below][part]);
}).buffer);

let rows = [], band = null, waterfall = null;

export const lastRow = () => rows.at(-1)?.serial ?? 0;

/** The seconds of input so far. */
export const inputSeconds = () => rows.length > 0 ? rows.at(-1).time + rows.at(-1).duration : null;

/** Adds the new rows, which push out those that the server has dropped or joined. */
export function addRows(spectrum) {
  const added = (spectrum?.rows ?? []).map(({ power, ...row }) => {
    const powers = new Float32Array(Uint32Array.from(new Uint16Array(bytesOf(power).buffer), half => half << 16).buffer);
    const levels = powers.map(each => 10 * Math.log10(each + silence)), sorted = levels.toSorted();
    return { ...row, levels, powers, low: sorted[levels.length >> 2], high: sorted[Math.floor(0.995 * levels.length)] };
  });
  [band, rows] = [spectrum, spectrum?.count > 0 ? [...rows, ...added].slice(-spectrum.count) : []];
}

export function drawBand(hasEnded, showsFailed) {
  const spectrum = new Plot(byId('spectrum'), { ...margins, top: 6, bottom: 20 });
  waterfall = new Plot(byId('waterfall'), { ...margins, top: 4, bottom: 4 });
  if (rows.length === 0) {
    waterfall.say(band ? 'No samples yet' : 'This graph has no samples');
    return;
  }

  const quantile = (values, share) => values.toSorted((one, other) => one - other)[Math.floor(share * (values.length - 1))];
  const high = quantile(rows.map(row => row.high), 0.98), low = Math.max(high - 80, quantile(rows.map(row => row.low), 0.5) - 2);
  drawSpectrum(spectrum, hasEnded ? rows : rows.slice(-recentRows), low, high);

  // Audio ends in its filter's stopband, which is not worth any colours.
  drawWaterfall(Math.max(low, high - (band.low === 0 ? 30 : 55)), Math.max(high + 3, low + 20));
  drawMarks(showsFailed ? band.failed : [], 'bad');
  drawMarks(band.passed, 'good');
}

function frequency(hertz, decimals = 6) {
  const [scale, unit] = Math.abs(band.center ?? 0) + band.high >= 1e6 ? [1e6, 'MHz'] : [1e3, 'kHz'];
  return `${plain(hertz / scale, decimals)} ${unit}`;
}

function drawSpectrum(plot, shown, low, high) {
  const sums = new Float32Array(rows[0].levels.length), peaks = sums.map(() => -Infinity), center = band.center ?? 0;
  for (const { levels, powers } of shown) {
    for (let bin = 0; bin < sums.length; bin++) {
      sums[bin] += powers[bin];
      peaks[bin] = Math.max(peaks[bin], levels[bin]);
    }
  }

  const bottom = 5 * Math.floor(low / 5) - 5, top = 10 * Math.ceil(Math.max(high + 3, ...peaks) / 10);
  plot.span(center + band.low, center + band.high, bottom, top);
  plot.across(ticks(center + band.low + 0.02 * band.high, center + 0.97 * band.high, plot.width / 90), frequency);
  plot.up(ticks(bottom, top, plot.height / 22), level => `${plain(level)} dB`);
  if (band.tuned !== null) {
    plot.box(Math.round(plot.x(center + band.tuned)), plot.top, 1, plot.height, 'warn');
    plot.write('tuned', plot.x(center + band.tuned) + 5, plot.top + plot.height - 8, 'left');
  }

  plot.trace(peaks, 'peak');
  plot.trace(sums.map(sum => 10 * Math.log10(sum / shown.length + silence)), 'signal');
}

function drawWaterfall(low, high) {
  const bins = rows[0].levels.length, image = new ImageData(bins, rows.length), pixels = new Uint32Array(image.data.buffer);
  rows.toReversed().forEach(({ levels }, line) => {
    for (let bin = 0; bin < bins; bin++) {
      pixels[line * bins + bin] = palette[Math.max(0, Math.min(255, (levels[bin] - low) / (high - low) * 255)) | 0];
    }
  });
  const picture = new OffscreenCanvas(bins, rows.length);
  picture.getContext('2d').putImageData(image, 0, 0);
  waterfall.span(band.low, band.high, 0, rows.length);
  waterfall.pen.imageSmoothingQuality = 'medium';
  waterfall.pen.drawImage(picture, waterfall.left, waterfall.top, waterfall.width, waterfall.height);
  for (const time of ticks(rows[0].time, inputSeconds(), waterfall.height / 40)) {
    waterfall.write(time < 60 || time % 1 ? `${plain(time)} s` : duration(time), waterfall.left - 12, heightOf(time), 'right');
  }
}

/** Rows follow each other without room for a gap, so a time is placed by its row. */
function heightOf(time) {
  const index = Math.max(0, rows.findLastIndex(row => row.time <= time));
  return waterfall.y(index + Math.max(0, Math.min(1, (time - rows[index].time) / rows[index].duration)));
}

/** A bar on each side for a frame's time on the air; and a line at each end, if the frame is tall enough to show between them. */
function drawMarks(spans, name) {
  const { left, width, pen } = waterfall;
  for (const { from, to } of spans.filter(span => span.to >= rows[0].time)) {
    const top = heightOf(to), height = Math.max(1.5, heightOf(from) - top - 1);
    waterfall.box(left - markWidth - 2, top, markWidth, height, name);
    waterfall.box(left + width + 2, top, markWidth, height, name);
    pen.globalAlpha = height > 5 ? 0.45 : 0;
    waterfall.box(left, top, width, 1, name);
    waterfall.box(left, top + height, width, 1, name);
    pen.globalAlpha = 1;
  }
}

byId('waterfall').addEventListener('pointermove', ({ offsetX, offsetY }) => {
  const across = (offsetX - waterfall.left) / waterfall.width, up = 1 - (offsetY - waterfall.top) / waterfall.height;
  const row = rows[Math.floor(up * rows.length)], level = row?.levels[Math.floor(across * row.levels.length)];
  const hertz = level === undefined ? 0 : (band.center ?? 0) + band.low + across * (band.high - band.low);
  setText(byId('readout'), level === undefined ? '' : `${frequency(hertz, 4)} · ${plain(row.time, 3)} s · ${plain(level, 0)} dBFS`);
});
byId('waterfall').addEventListener('pointerleave', () => setText(byId('readout'), ''));
