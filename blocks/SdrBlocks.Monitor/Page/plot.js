// Axes on a canvas.
import { plain } from './text.js';

const style = getComputedStyle(document.documentElement);
export const colour = name => style.getPropertyValue(`--${name}`);

/** Round values from low to high, about so many of them. */
export function ticks(low, high, count) {
  const rough = (high - low) / Math.max(1.5, count), decade = 10 ** Math.floor(Math.log10(rough));
  const step = decade * [1, 2, 5, 10].find(factor => factor * decade >= rough), first = Math.ceil(low / step - 1e-9);
  return Array.from({ length: Math.max(0, Math.floor(high / step + 1e-9) - first + 1) }, (_, index) => (first + index) * step);
}

/** A cleared canvas, with a frame inside its margins. */
export class Plot {
  constructor(canvas, { left = 0, right = 0, top = 0, bottom = 0, isSquare = false } = {}) {
    const { clientWidth: width, clientHeight: height } = canvas;
    [canvas.width, canvas.height] = [width * devicePixelRatio, height * devicePixelRatio];
    this.pen = canvas.getContext('2d');
    this.pen.scale(devicePixelRatio, devicePixelRatio);
    this.pen.font = '11px system-ui, sans-serif';
    [this.left, this.top, this.width, this.height] = [left, top, width - left - right, height - top - bottom];
    if (isSquare) {
      const side = Math.min(this.width, this.height);
      [this.left, this.top] = [left + (this.width - side) / 2, top + (this.height - side) / 2];
      this.width = this.height = side;
    }
  }

  /** Sets the values at the frame's edges. */
  span(left, right, bottom, top) {
    this.x = value => this.left + (value - left) / (right - left) * this.width;
    this.y = value => this.top + (top - value) / (top - bottom) * this.height;
    this.box(this.left, this.top, this.width, this.height, 'ground');
  }

  box(x, y, width, height, name) {
    this.pen.fillStyle = colour(name);
    this.pen.fillRect(x, y, width, height);
  }

  write(text, x, y, align = 'center') {
    Object.assign(this.pen, { fillStyle: colour('faint'), textAlign: align, textBaseline: 'middle' });
    this.pen.fillText(text, x, y);
  }

  say(text) {
    this.write(text, this.left + this.width / 2, this.top + this.height / 2);
  }

  /** Vertical grid lines, with their labels below. */
  across(values, label = plain) {
    for (const value of values) {
      this.box(Math.round(this.x(value)), this.top, 1, this.height, 'line');
      this.write(label(value), this.x(value), this.top + this.height + 10);
    }
  }

  /** Horizontal grid lines, with their labels on the left. */
  up(values, label = plain) {
    for (const value of values) {
      this.box(this.left, Math.round(this.y(value)), this.width, 1, 'line');
      this.write(label(value), this.left - 6, this.y(value), 'right');
    }
  }

  /** A line through evenly spaced values, from edge to edge. */
  trace(values, name) {
    this.pen.beginPath();
    values.forEach((value, index) =>
      this.pen.lineTo(this.left + index / values.length * this.width, Math.min(this.y(value), this.top + this.height)));
    Object.assign(this.pen, { strokeStyle: colour(name), lineWidth: 1.2, lineJoin: 'round' });
    this.pen.stroke();
  }
}
