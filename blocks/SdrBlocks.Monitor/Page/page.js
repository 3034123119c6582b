// Asks the tool for what is new, and draws it. It asks again only when that is done, and not at all from a hidden tab.
import { addRows, drawBand, inputSeconds, lastRow } from './band.js';
import { addFrames, drawFrames, lastFrame } from './frames.js';
import { drawGraph, forgetGraph } from './graph.js';
import { byId, duration, element, plain, scaled, setText } from './text.js';
import { drawViews, forgetViews } from './views.js';

const runningPause = 200, idlePause = 1000, patience = 10_000;
let state = null, lastPassed = null;

function showState(text, className) {
  setText(byId('state'), text);
  byId('state').className = className;
}

function drawHeader(run) {
  const { passed, failed, snrDb } = run.totals, dropped = run.blocks.reduce((sum, block) => sum + block.dropped, 0);
  const seconds = inputSeconds(), isTroubled = /^(waiting|lost)/.test(run.status);
  const age = run.hasEnded || seconds === null ? `at ${duration(lastPassed ?? 0)}` : `${duration(Math.max(0, seconds - lastPassed))} ago`;
  const texts = {
    title: run.title,
    input: run.input ?? '',
    passed: String(passed),
    failed: String(failed),
    snr: Number.isFinite(snrDb) ? `${plain(snrDb, 1)} dB` : '–',
    last: passed > 0 && lastPassed !== null ? age : '–',
    seconds: seconds === null ? '–' : duration(seconds),
    dropped: scaled(dropped),
  };
  Object.entries(texts).forEach(([id, text]) => setText(byId(id), text));
  byId('dropped').classList.toggle('bad', dropped > 0);
  document.title = `${passed} · ${run.title} · sdrblocks`;
  const detail = run.status ?? (run.progress === null ? null : `${Math.floor(100 * run.progress)} %`);
  showState(...run.hasEnded ? ['ended', ''] : isTroubled ? [run.status, 'warn'] : [detail ? `running · ${detail}` : 'running', 'good']);
}

function draw() {
  if (!state?.run) {
    return;
  }

  const { run, notes } = state, showsFailed = byId('show-failed').checked;
  if (byId('notes').textContent !== notes.join('')) {
    byId('notes').replaceChildren(...notes.map(note => element('li', '', note)));
  }

  const isFailed = run.failedView !== null && (run.passedView === null || showsFailed);
  drawGraph(run);
  drawFrames(showsFailed, run.input);
  drawBand(run.hasEnded, showsFailed);
  drawViews(isFailed ? run.failedView : run.passedView, isFailed);
}

function take(next) {
  if (state !== null && next.server !== state.server) {
    location.reload();
    return;
  }

  if (next.run?.serial !== state?.run?.serial) {
    forgetGraph();
    forgetViews();
  }

  const isUnchanged = next.run?.hasEnded && JSON.stringify(next) === JSON.stringify(state);
  state = next;
  lastPassed = next.frames.findLast(frame => frame.ok)?.time ?? lastPassed;
  addFrames(next.frames);
  addRows(next.run?.spectrum);
  if (next.run) {
    drawHeader(next.run);
  }

  if (!isUnchanged) {
    draw();
  }
}

async function ask() {
  try {
    const seen = new URLSearchParams({ run: state?.run?.serial ?? 0, row: lastRow(), frame: lastFrame() });
    return await (await fetch(`state?${seen}`, { signal: AbortSignal.timeout(patience) })).json();
  } catch {
    showState('disconnected', 'bad');
    return null;
  }
}

async function follow() {
  let next = null;
  try {
    next = document.hidden || byId('freeze').checked ? null : await ask();
    if (next && !byId('freeze').checked) {
      take(next);
    }
  } finally {
    setTimeout(follow, next && !next.run?.hasEnded ? runningPause : idlePause);
  }
}

byId('show-failed').addEventListener('change', draw);
byId('freeze').addEventListener('change', ({ target }) => showState(target.checked ? 'frozen' : 'connecting', 'warn'));
addEventListener('resize', draw);
follow();
