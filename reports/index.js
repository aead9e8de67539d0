// Text reaches the page only through text nodes, so no name is ever read as markup.
"use strict";

const FINDINGS = ["unfavourable", "not examined", "inconclusive", "favourable"];
const SIGNS = ["▼", "!", "?", "✓"];
const COLOURS = ["#b3261e", "#5b5670", "#e0a62e", "#b5dcc7"];
const PAGE_ROWS = 50;
const WINDOW = 14; // networks along each side of the matrix
const UNITS = { db: "dB", dbhz: "dB-Hz", dbw_hz: "dBW/Hz", dbw_m2: "dBW/m²", deg: "°", mhz: "MHz", khz: "kHz", percent: "%" };
const WORDS = { ci: "C/I", cn: "C/N", cn0: "C/N₀", "delta t": "ΔT/T", res762: "Res. 762", lon: "longitude", lat: "latitude" };

const state = { table: null, tab: "Findings", pair: null, sort: null, page: 0, rows: [] };
let data;

const byId = (id) => document.getElementById(id);
const whole = (number) => number.toLocaleString("en");
const styleOf = (finding) => finding.replace(" ", "-");
const isNegative = (value) => value < 0 || Object.is(value, -0);
const isolated = (text) => make("bdi", { dir: "ltr" }, inOrder(text));

function make(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

function cell(grid, key, row) {
  const { values, words } = grid.columns[key];
  return words ? words[values[row]] : values[row];
}

function spell(value, digits, plus = "") {
  if (value === null) return "";
  const size = Math.abs(value);
  return (isNegative(value) ? "−" : plus) + (size >= 1e30 ? "∞" : digits === null ? size : size.toFixed(digits));
}

function label(key) {
  const unit = Object.keys(UNITS).find((ending) => key.endsWith("_" + ending));
  const words = (unit ? key.slice(0, -unit.length - 1) : key).replaceAll("_", " ");
  const text = words.replace(/\b(ci|cn0?|delta t|res762|lon|lat)\b/, (word) => WORDS[word]);
  return text[0].toUpperCase() + text.slice(1) + (unit ? ` (${UNITS[unit]})` : "");
}

// A left-to-right mark keeps a number that follows Arabic or Hebrew out of its run, with its sign in front.
const RIGHT_TO_LEFT = /[\u0590-\u08ff\ufb1d-\ufefc]+(?: +[\u0590-\u08ff\ufb1d-\ufefc]+|[ -]?\d+(?!\d|[.,]\d| dB))*/g;
const inOrder = (text) => text.replace(RIGHT_TO_LEFT, "$&\u200e").replace(/\u200e$/, "");

function shown(grid, key, row) {
  const value = cell(grid, key, row);
  if (typeof value !== "string") {
    return spell(value, key.includes("_db") || key.endsWith("_percent") ? 2 : null, key.includes("margin") ? "+" : "");
  }
  if (!value) return "";
  if (key.endsWith("finding")) return make("span", { className: "key " + styleOf(value) }, value);
  if (key === "report") return make("a", { href: value.split("/").map(encodeURIComponent).join("/") }, "PDF");
  return isolated(value);
}

function drawChoices(id, titles, chosen, choose) {
  byId(id).replaceChildren(...titles.map((title) =>
    make("button", { ariaPressed: String(title === chosen), onclick: () => choose(title) }, title)));
}

// The lists

function lists() {
  const all = (grid) => ({ grid, keys: Object.keys(grid.columns) });
  const found = {};
  const table = state.table;
  if (table) {
    const columns = table.rows.columns;
    const first = [table.wanted, table.interfering, ...table.keys, "direction", "finding", "deciding_margin_db", table.margin];
    const figures = Object.keys(columns).filter((key) => !columns[key].words && !first.includes(key));
    const keys = [...new Set([...first, ...figures.slice(0, 4)])].filter((key) => key in columns);
    found.Findings = { grid: table.rows, keys, sides: [table.wanted, table.interfering], open: toggleDetail };
    if (table.pairs.length) {
      const counts = FINDINGS.map((finding) => finding.replace(" ", "_"));
      const open = (row) => showPair(cell(table.pairs, "wanted", row), cell(table.pairs, "interfering", row));
      const sides = ["wanted", "interfering"];
      found.Pairs = { grid: table.pairs, keys: [...sides, "finding", "cleared", "worst_margin_db", ...counts], sides, open };
    }
  }
  const keys = ["network", "longitude_deg", "administration", "examination", "finding", "margin_db", "reason", "report"];
  found.Conclusions = { grid: data.networks, keys };
  found.Obligations = all(data.obligations);
  if (data.changes) found.Changes = { ...all(data.changes), sides: ["wanted", "interfering"] };
  found.Problems = all(data.problems);
  return found;
}

// Each test is made once for each distinct word, so a million rows filter at once.
function wordTest({ values, words }, test) {
  const passes = words.map(test);
  return (row) => passes[values[row]];
}

function chosenRows({ grid, sides }) {
  const texts = Object.values(grid.columns).filter((column) => column.words);
  const tests = byId("filter").value.toLowerCase().split(/\s+/).filter(Boolean).map((term) => {
    const each = texts.map((column) => wordTest(column, (word) =>
      FINDINGS.includes(term) && FINDINGS.includes(word) ? word === term : word.toLowerCase().includes(term)));
    return (row) => each.some((test) => test(row));
  });
  const findings = grid.columns.finding ?? grid.columns.new_finding;
  if (findings && byId("finding").value) tests.push(wordTest(findings, (word) => word === byId("finding").value));
  if (state.pair && sides) {
    sides.forEach((key, side) => key && tests.push(wordTest(grid.columns[key], (word) => word === state.pair[side])));
  }
  const rows = [];
  for (let row = 0; row < grid.length; row++) if (tests.every((test) => test(row))) rows.push(row);
  return state.sort ? sorted(rows, grid.columns[state.sort.key], state.sort) : rows;
}

function sorted(rows, { values, words }, { key, sign }) {
  const byText = new Intl.Collator("en", { numeric: true }).compare;
  const order = key.endsWith("finding") ? FINDINGS : words && [...words].sort(byText);
  const place = new Map(order?.map((word, position) => [word, position]));
  const ranks = words?.map((word) => place.get(word) ?? order.length);
  const keys = Float64Array.from(values, (value) => (value === null ? 1e99 : sign * (words ? ranks[value] : value)));
  return rows.sort((a, b) => keys[a] - keys[b]);
}

function leftOut({ grid }) {
  const { table, tab } = state;
  if (grid.length === grid.total) return "";
  const source = { Findings: table?.name, Pairs: table?.name }[tab] ?? tab.toLowerCase();
  const which = tab === "Findings" ? "the worst of each network. The matrix and the pairs count them all" : "the gravest";
  return `This page holds ${whole(grid.length)} of ${whole(grid.total)} ${tab.toLowerCase()}: ${which}. ` +
    `For the rest, see the ${source} table of results.`;
}

function showList(changes = {}) {
  Object.assign(state, { page: 0 }, changes);
  const found = lists();
  if (!(state.tab in found)) Object.assign(state, { tab: Object.keys(found)[0], sort: null });
  const list = found[state.tab];
  state.rows = chosenRows(list);
  drawChoices("tabs", Object.keys(found), state.tab, (tab) =>
    showList({ tab, sort: tab === "Pairs" ? { key: "worst_margin_db", sign: 1 } : null }));
  Object.assign(byId("left-out"), { textContent: leftOut(list), hidden: !leftOut(list) });
  byId("pair").hidden = !(state.pair && list.sides);
  byId("finding").hidden = ["Problems", "Obligations"].includes(state.tab);
  if (state.pair) byId("pair").replaceChildren(isolated(state.pair[1]), " into ", isolated(state.pair[0]), " ×");
  byId("list").tHead.replaceChildren(make("tr", {}, ...list.keys.map((key) => heading(list.grid, key))));
  drawPage();
}

function heading(grid, key) {
  const sign = state.sort?.key === key ? state.sort.sign : 0;
  const ariaSort = ["descending", "none", "ascending"][sign + 1];
  const onclick = () => {
    showList({ sort: { key, sign: sign === 1 ? -1 : 1 } });
    byId("list").querySelector("th:not([aria-sort=none]) button").focus();
  };
  return make("th", { className: grid.columns[key].words ? "" : "n", ariaSort, onclick }, make("button", {}, label(key)));
}

function drawPage(step = 0) {
  const { grid, keys, open } = lists()[state.tab];
  const first = (state.page += step) * PAGE_ROWS;
  const rows = state.rows.slice(first, first + PAGE_ROWS);
  byId("list").tBodies[0].replaceChildren(...rows.map((row) => {
    const line = make("tr", {}, ...keys.map((key) => {
      const isBelow = key.includes("margin") && isNegative(cell(grid, key, row));
      return make("td", { className: grid.columns[key].words ? "" : isBelow ? "n below" : "n" }, shown(grid, key, row));
    }));
    const onkeydown = (event) => event.key === "Enter" && line.click();
    return open ? Object.assign(line, { tabIndex: 0, onclick: () => open(row, line), onkeydown }) : line;
  }));
  const range = `${whole(first + 1)}–${whole(first + rows.length)} of ${whole(state.rows.length)}`;
  const hint = state.tab === "Findings" ? "Choose a row for its budget · " : "";
  byId("count").textContent = rows.length ? hint + range : "No rows";
  byId("previous").disabled = first === 0;
  byId("next").disabled = first + PAGE_ROWS >= state.rows.length;
}

function showPair(wanted, interfering) {
  byId("filter").value = byId("finding").value = "";
  showList({ tab: "Findings", sort: null, pair: [wanted, interfering] });
  if (!state.rows.length) showList({ tab: "Pairs" });
  byId("list-section").scrollIntoView();
}

// A finding's budget

function toggleDetail(row, line) {
  const wasOpen = line.ariaExpanded === "true";
  line.ariaExpanded = String(!wasOpen);
  if (wasOpen) return line.nextSibling.remove();
  const { rows, budgets } = state.table;
  const values = Object.keys(rows.columns).filter((key) => shown(rows, key, row) !== "").map((key) =>
    make("div", {}, make("dt", {}, label(key)), make("dd", {}, shown(rows, key, row))));
  const absent = `This page holds the budgets of the ${whole(budgets.length)} worst findings. ` +
    "The command “examiner explain” prints any other.";
  const content = budgets[row] ? budgetOf(budgets[row]) : [make("p", { className: "notice" }, absent)];
  const box = make("td", { colSpan: line.cells.length }, ...content, make("dl", {}, ...values));
  line.after(make("tr", { className: "detail" }, box));
}

function budgetOf({ title, lines, total, notes }) {
  const line = (className, term, value, unit, source) => make("tr", { className },
    make("td", {}, inOrder(term)), make("td", { className: "n" }, value), make("td", {}, unit), make("td", {}, inOrder(source)));
  const rows = lines.map(([term, value, unit, source, summed]) =>
    line(summed ? "term" : "aside", data.phrases[term], spell(value, 2, summed ? "+" : ""), unit, data.phrases[source]));
  if (total) rows.push(line("total", total[0], spell(total[1], 2, "+"), "dB", ""));
  const remarks = notes.map((note) => make("p", { className: "muted" }, inOrder(note)));
  return [make("h3", {}, inOrder(title)), make("table", { className: "budget" }, ...rows), ...remarks];
}

// The matrix: a window of cells, and for many networks a picture of the whole that moves it

function layOut({ pairs }) {
  const { wanted, interfering, finding } = pairs.columns;
  const involved = new Set([...wanted.words, ...interfering.words]);
  const names = data.order.filter((name) => involved.has(name));
  const place = new Map(names.map((name, position) => [name, position]));
  const [down, across] = [wanted, interfering].map((side) => side.words.map((name) => place.get(name)));
  const ranks = finding.words.map((word) => FINDINGS.indexOf(word));
  const rowAt = new Int32Array(names.length ** 2).fill(-1);
  for (let row = 0; row < pairs.length; row++) {
    rowAt[down[wanted.values[row]] * names.length + across[interfering.values[row]]] = row;
  }
  return { names, place, rowAt, rankOf: (row) => ranks[finding.values[row]] };
}

function drawOverview({ names, rowAt, rankOf }) {
  const size = Math.min(names.length, 280);
  const worst = new Uint8Array(size * size).fill(FINDINGS.length);
  const pixel = (position) => Math.floor((position * size) / names.length);
  rowAt.forEach((row, at) => {
    if (row < 0) return;
    const index = pixel(Math.floor(at / names.length)) * size + pixel(at % names.length);
    worst[index] = Math.min(worst[index], rankOf(row));
  });
  const pen = Object.assign(document.querySelector("canvas"), { width: size, height: size }).getContext("2d");
  worst.forEach((rank, index) => {
    if (rank === FINDINGS.length) return;
    pen.fillStyle = COLOURS[rank];
    pen.fillRect(index % size, Math.floor(index / size), 1, 1);
  });
  byId("names").replaceChildren(...names.map((value) => make("option", { value })));
}

function drawMatrix(middleDown, middleAcross) {
  const { names, rowAt, rankOf } = state.table.layout;
  const { pairs } = state.table;
  const size = names.length <= 1.25 * WINDOW ? names.length : WINDOW;
  const [top, left] = [middleDown, middleAcross].map((middle) =>
    Math.max(0, Math.min(Math.round(middle - size / 2), names.length - size)));
  const head = (name, scope) => make("th", { title: name, scope }, isolated(name));
  const box = (down, across) => {
    const row = rowAt[down * names.length + across];
    if (row < 0) return make("td", { className: down === across ? "self" : "" });
    const isCleared = cell(pairs, "cleared", row) === "yes";
    const finding = isCleared ? "cleared" : FINDINGS[rankOf(row)];
    const title = inOrder(`${names[across]} into ${names[down]}: ${finding}`);
    const text = `${spell(cell(pairs, "worst_margin_db", row), 2, "+")} ${isCleared ? "▲" : SIGNS[rankOf(row)]}`;
    const onclick = () => showPair(names[down], names[across]);
    return make("td", {}, make("button", { className: styleOf(finding), title, onclick }, text));
  };
  const columns = names.slice(left, left + size);
  const corner = make("th", { className: "muted" }, "Wanted ↓ Interfering →");
  byId("matrix").replaceChildren(
    make("thead", {}, make("tr", {}, corner, ...columns.map((name) => head(name, "col")))),
    make("tbody", {}, ...names.slice(top, top + size).map((name, down) =>
      make("tr", {}, head(name, "row"), ...columns.map((_, across) => box(top + down, left + across))))));
  const share = (count) => `${(100 * count) / names.length}%`;
  Object.assign(byId("frame").style, { top: share(top), left: share(left), width: share(size), height: share(size) });
  byId("window").textContent = `All ${whole(names.length)} networks. Click the picture to move the frame of ${size}.`;
  byId("overview").hidden = size === names.length;
}

function showTable(table) {
  state.table = table;
  drawChoices("examinations", data.tables.map((each) => each.title), table?.title, (title) =>
    showTable(data.tables.find((each) => each.title === title)));
  byId("matrix-section").hidden = !table?.pairs.length;
  if (table?.pairs.length) {
    const { place } = (table.layout ??= layOut(table));
    const { length, total } = table.pairs;
    byId("matrix-caption").textContent =
      `Each pair's worst finding${table.margin ? " and deciding margin in dB" : ""}, from west to east, whether or not it counts in a conclusion.` +
      (table.name === "coordination" ? " Unfavourable means that coordination is required; the margin is that of ΔT/T." : "") +
      (length < total ? ` Only the ${whole(length)} worst of ${whole(total)} pairs are shown.` : "");
    drawOverview(table.layout);
    const worst = table.rows.length ? place.get(cell(table.rows, table.wanted, 0)) ?? 0 : 0;
    drawMatrix(worst, worst);
  }
  showList({ sort: null, pair: null });
}

// Start

function drawHeader() {
  const worst = new Map();
  for (let row = 0; row < data.networks.length; row++) {
    const name = cell(data.networks, "network", row);
    if (!worst.has(name)) worst.set(name, cell(data.networks, "finding", row));
  }
  for (const finding of FINDINGS) {
    const count = [...worst.values()].filter((each) => each === finding).length;
    const onclick = () => {
      byId("finding").value = finding;
      showList({ tab: "Conclusions", sort: null });
      byId("list-section").scrollIntoView();
    };
    const number = make("b", {}, whole(count));
    if (count) byId("tiles").append(make("button", { className: styleOf(finding), onclick }, number, finding));
  }
  if (data.summary) byId("tiles").append(make("a", { href: "summary.pdf" }, "summary.pdf"));
  byId("scope").textContent = inOrder(["Networks and systems, by conclusion.", ...data.scope].join(" "));
}

function start(json) {
  data = JSON.parse(json);
  drawHeader();
  byId("finding").append(new Option("Any finding", ""), ...FINDINGS.map((finding) => new Option(finding)));
  byId("filter").oninput = byId("finding").onchange = () => showList();
  byId("pair").onclick = () => showList({ pair: null });
  byId("previous").onclick = () => drawPage(-1);
  byId("next").onclick = () => drawPage(1);
  byId("go-to").oninput = ({ target }) => {
    const { names, place } = state.table.layout;
    const at = place.get(target.value) ?? names.findIndex((name) => name.toLowerCase().includes(target.value.toLowerCase()));
    if (at >= 0) drawMatrix(at, at);
  };
  document.querySelector("canvas").onclick = ({ offsetX, offsetY, target }) => {
    const scale = state.table.layout.names.length / target.clientWidth;
    drawMatrix(offsetY * scale, offsetX * scale);
  };
  showTable(data.tables[0]);
  document.querySelector("main").hidden = false;
}

async function inflated(base64) {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length).map((_, position) => text.charCodeAt(position));
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"))).text();
}

const stored = byId("data").textContent;
if (stored.startsWith("{")) {
  start(stored);
} else {
  inflated(stored).then(start, () => {
    byId("scope").textContent = "This browser cannot unpack the findings. Open the page in one from 2023 or later.";
  });
}
