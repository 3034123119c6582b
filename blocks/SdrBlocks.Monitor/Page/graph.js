// The blocks, with their links drawn beside them.
import { byId, element, scaled, setText } from './text.js';

const meanStates = 15, laneWidth = 9;
let history = [];

export function forgetGraph() {
  history = [];
}

/** Rates and loads are means over the last seconds; once the run has ended, over all of it. */
export function drawGraph(run) {
  history = [...history.filter(earlier => earlier.elapsed < run.elapsed).slice(-meanStates), run];
  const since = run.hasEnded || history.length === 1 ? null : history[0];
  const seconds = run.elapsed - (since?.elapsed ?? 0) || Infinity, links = linksOf(run.blocks);
  setText(byId('graph-note'), run.hasEnded ? 'means of the whole run' : '');
  byId('graph').tBodies[0].replaceChildren(...run.blocks.map((block, index) => {
    const pace = key => (block[key] - (since?.blocks[index][key] ?? 0)) / seconds;

    // What a source counts is all trouble.
    const counts = block.counts.filter(count => block.inputs.length > 0 || !count.startsWith('0 '));
    return element('tr', '',
      drawLinks(links, index),
      element('td', 'block', block.name, element('small', '', counts.map(count => count.replaceAll(' ', '\u00a0')).join(', '))),
      element('td', 'number', ...block.noun ? [`${scaled(pace('sent'))}/s`, element('small', '', block.noun)] : []),
      element('td', '', bar(pace('busy'), 1)),
      element('td', '', block.queue === null ? '' : bar(block.queue, 0)),
      element('td', block.dropped > 0 ? 'number bad' : 'number', scaled(block.dropped)));
  }));
}

function bar(share, decimals) {
  const made = element('div', share > 0.8 ? 'bar full' : 'bar', `${(100 * share).toFixed(share < 0.1 ? decimals : 0)} %`);
  made.style.setProperty('--share', `${Math.min(100, 100 * share)}%`);
  return made;
}

/** A link between neighbours runs straight down. Any other takes the first lane beside them that is free. */
function linksOf(blocks) {
  const links = [];
  blocks.forEach((block, to) => block.inputs.forEach(input => {
    const from = blocks.findLastIndex((other, index) => index < to && other.name === input);
    let lane = to - from > 1 ? 1 : 0;
    while (lane > 0 && links.some(link => link.lane === lane && link.from !== from && link.to > from)) {
      lane++;
    }

    links.push({ from, to, lane });
  }));
  return links;
}

function drawLinks(links, row) {
  const lanes = Math.max(0, ...links.map(link => link.lane)), x = lane => 6 + (lanes - lane) * laneWidth;
  const picture = shape('svg', { width: x(0) + 6 });
  for (const { from, to, lane } of links.filter(link => link.from <= row && row <= link.to)) {
    const [x1, y1] = row === from ? [x(0), '50%'] : [x(lane), 0], [x2, y2] = row === to ? [x(0), '50%'] : [x(lane), '100%'];
    picture.append(shape('line', { x1, y1, x2, y2 }));
  }

  picture.append(shape('circle', { cx: x(0), cy: '50%', r: 5 }));
  const cell = element('td', 'links', picture);
  cell.style.minWidth = `${x(0) + 14}px`;
  return cell;
}

function shape(tag, attributes) {
  const made = document.createElementNS('http://www.w3.org/2000/svg', tag);
  Object.entries(attributes).forEach(([name, value]) => made.setAttribute(name, value));
  return made;
}
