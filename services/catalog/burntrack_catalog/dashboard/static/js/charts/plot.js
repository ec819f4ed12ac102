// A chart in the page's colours. Legends and tips are our own elements, because Plotly reads markup in its labels.
import { button, fill, h, message } from "../ui/dom.js";

const COLOURS = ["panel", "line", "grid", "edge", "text", "muted", "warn", "bad"];
const SYMBOLS = [
  ["circle", "●"],
  ["diamond", "◆"],
  ["square", "■"],
  ["triangle-up", "▲"],
  ["triangle-down", "▼"],
  ["cross", "✚"],
];
const CONFIG = { displayModeBar: false, showTips: false, doubleClick: "reset", typesetMath: false };
const TIP_GAP_PX = 14;

let loading = null;

/** The library is large, so pages show their text first. */
function library() {
  loading ??= new Promise((resolve, reject) => {
    const onerror = () => {
      loading = null;
      reject(new Error("The plotting library did not load. Check the connection, then reload the page."));
    };
    document.head.append(h("script", { src: "static/lib/plotly.js", onload: () => resolve(window.Plotly), onerror }));
  });
  return loading;
}

/** For the few labels that must go through Plotly. */
export const escaped = (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");

/** The key to series number `index`, for a legend or a table. */
export function swatch(index, glyph = SYMBOLS[index % SYMBOLS.length][1]) {
  const element = h("span", { class: "swatch", "aria-hidden": "true" }, glyph);
  element.style.setProperty("--series", `var(--series-${index % SYMBOLS.length})`);
  return element;
}

/** Each item is [swatch, text]. */
export function legend(...items) {
  return h(
    "ul",
    { class: "row legend" },
    items.filter(Boolean).map((item) => h("li", {}, item)),
  );
}

/** Markers of series number `index`. A point is { x, y, tip: lines, href? }. */
export function markers(paint, index, points, { marker, ...others } = {}) {
  return {
    type: "scatter",
    mode: "markers",
    x: points.map((point) => point.x),
    y: points.map((point) => point.y),
    customdata: points.map(({ tip, href }) => ({ tip, href })),
    hoverinfo: points[0]?.tip ? "none" : "skip",
    marker: { color: paint.series(index), symbol: SYMBOLS[index % SYMBOLS.length][0], size: 7, ...marker },
    ...others,
  };
}

export const TIME_AXIS = {
  type: "date",
  tickformatstops: [
    { dtickrange: [null, 59_999], value: "%H:%M:%S\n%Y-%m-%d" },
    { dtickrange: [60_000, 86_399_999], value: "%H:%M\n%Y-%m-%d" },
    { dtickrange: [86_400_000, null], value: "%b %-d\n%Y" },
  ],
};

/** Y axes one above another on one time axis, each with its title over it. Row `index` is drawn on `axisOf(index)`. */
export function rowsLayout(paint, rows, gap) {
  const height = (1 - gap * rows.length) / rows.length;
  const layout = { xaxis: { ...TIME_AXIS, anchor: axisOf(rows.length - 1) }, annotations: [] };
  rows.forEach(({ title, ...axis }, index) => {
    const bottom = (rows.length - 1 - index) * (height + gap);
    layout[axisOf(index).replace("y", "yaxis")] = { domain: [bottom, bottom + height], nticks: 5, ...axis };
    const place = { xref: "paper", yref: "paper", x: 0, y: bottom + height, xanchor: "left", yanchor: "bottom" };
    layout.annotations.push({
      ...place,
      text: title,
      showarrow: false,
      bgcolor: paint.panel,
      font: { color: paint.text, size: 12 },
    });
  });
  return layout;
}

export const axisOf = (index) => (index ? `y${index + 1}` : "y");

/**
 * Returns `draw(describe)`, which returns the chart's element. `describe(paint)` gives { traces, layout }.
 * The zoom survives new data for as long as `layout.uirevision` stays the same.
 */
export function chart(view, label, size = "") {
  const plot = h("div", { class: "plot", role: "img", "aria-label": label });
  const tip = h("div", { class: "tip", hidden: true });
  const reset = button("Reset zoom", () => unzoom(), { class: "reset", hidden: true });
  const trouble = h("div");
  const element = h("figure", { class: `chart ${size}` }, trouble, plot, tip, reset);
  let describe = null;
  let zooms = 0;
  let revision = null;
  let listening = false;

  const unzoom = () => {
    zooms += 1;
    render();
  };

  async function render() {
    const Plotly = await library().catch((error) => void fill(trouble, message("bad", error.message)));
    if (!Plotly || !describe || view.signal.aborted || !plot.clientWidth) return;
    fill(trouble);
    const paint = currentPaint(plot.clientWidth);
    const { traces, layout } = describe(paint);
    const uirevision = `${layout.uirevision} ${zooms}`;
    if (uirevision !== revision) reset.hidden = true;
    revision = uirevision;
    const box = { width: plot.clientWidth, height: plot.clientHeight };
    await Plotly.react(plot, traces, { ...themed(layout, paint), ...box, uirevision }, CONFIG);
    if (listening) return;
    listening = true;
    plot.on("plotly_hover", ({ points }) => showTip(element, tip, points[0]));
    plot.on("plotly_unhover", () => showTip(element, tip, null));
    plot.on("plotly_click", ({ points }) => points[0].customdata?.href && location.assign(points[0].customdata.href));
    plot.on(
      "plotly_relayout",
      (change) => (reset.hidden = !Object.keys(change).some((key) => key.endsWith("range[0]"))),
    );
  }

  // One drawing a frame, however many reasons there are.
  let frame = 0;
  const schedule = () => {
    cancelAnimationFrame(frame);
    frame = requestAnimationFrame(render);
  };
  const resizing = new ResizeObserver(() => plot.layout?.width !== plot.clientWidth && schedule());
  resizing.observe(plot);
  addEventListener("themeapplied", schedule, { signal: view.signal });
  view.signal.addEventListener("abort", () => {
    resizing.disconnect();
    window.Plotly?.purge(plot);
  });

  return (description) => {
    describe = description;
    schedule();
    return element;
  };
}

function currentPaint(width) {
  const style = getComputedStyle(document.documentElement);
  const colour = (name) => style.getPropertyValue(`--${name}`).trim();
  return {
    ...Object.fromEntries(COLOURS.map((name) => [name, colour(name)])),
    width,
    series: (index) => colour(`series-${index % SYMBOLS.length}`),
    faint: (hex, opacity) => `rgba(${hex.match(/\w\w/g).map((pair) => parseInt(pair, 16))},${opacity})`,
  };
}

function themed(layout, paint) {
  const axis = ({ title, ...given }) => ({
    gridcolor: paint.grid,
    zerolinecolor: paint.line,
    automargin: true,
    exponentformat: "none",
    tickangle: 0,
    ticks: "",
    ticklabelstandoff: 4,
    title: title && { text: title, standoff: 8, font: { size: 12 } },
    ...given,
  });
  const axes = Object.entries(layout).filter(([name]) => /^[xy]axis/.test(name));
  return {
    paper_bgcolor: paint.panel,
    plot_bgcolor: paint.panel,
    font: { family: "system-ui, sans-serif", size: 11, color: paint.muted },
    margin: { l: 44, r: 14, t: 8, b: 34 },
    showlegend: false,
    hovermode: "closest",
    // A finger on a chart scrolls the page.
    dragmode: matchMedia("(pointer: coarse)").matches ? false : "zoom",
    ...layout,
    ...Object.fromEntries(axes.map(([name, given]) => [name, axis(given)])),
  };
}

function showTip(element, tip, point) {
  const { tip: lines, href } = point?.customdata ?? {};
  element.classList.toggle("linked", Boolean(href));
  tip.hidden = !lines;
  if (!lines) return;
  fill(
    tip,
    lines.filter(Boolean).map((line) => h("p", {}, line)),
  );
  const { x0, x1, y0 } = point.bbox;
  const fitsRight = x1 + TIP_GAP_PX + tip.offsetWidth < element.clientWidth;
  tip.style.left = `${Math.max(0, fitsRight ? x1 + TIP_GAP_PX : x0 - TIP_GAP_PX - tip.offsetWidth)}px`;
  tip.style.top = `${Math.max(0, Math.min(y0, element.clientHeight - tip.offsetHeight))}px`;
}
