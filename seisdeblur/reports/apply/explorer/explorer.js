// The sections and slices of the report. quality/packing.py writes what this reads.
// Places in a picture are indices: the value at (x, y) fills the square of side 1 around them.

const WIDTH = 1100, HEIGHT = 600, SHARPNESS = 2; // canvas pixels to each of these units
const PLOT = { left: 70, top: 30, width: 830, height: 520 };
const NULL_COLOUR = [201, 201, 201];
const FEWEST_SHOWN = 4; // traces or samples, at the closest zoom
const LEAST_DRAG = 6; // a shorter one is a click
const LOG_WIDTH = 10;
const MOST_NAMES = 30;
const LAYERS = {
  before: { title: "Before", kind: "impedance" },
  after: { title: "After", kind: "impedance" },
  correction: { title: "Correction", kind: "correction" },
  uncertainty: { title: "Uncertainty", kind: "uncertainty" },
  truth: { title: "Truth", kind: "impedance" },
};
const BARS = {
  impedance: "Impedance (input units)",
  correction: "After minus before",
  uncertainty: "Standard deviation",
};

const element = (id) => document.getElementById(id);
const records = JSON.parse(element("pictures").textContent);
const palettes = JSON.parse(element("palettes").textContent);
const canvas = element("canvas"), pen = canvas.getContext("2d");
const raster = document.createElement("canvas");

let picture; // the one that is shown, unpacked
let view; // the part of it in sight: [first, last] edges in x and in y
let scales; // [low, high] of each kind of layer
let pointer = null, drag = null; // in the canvas's units

// Reading

async function floats({ packed, width }) {
  const deflated = Uint8Array.from(atob(packed), (letter) => letter.charCodeAt(0));
  const stream = new Blob([deflated]).stream().pipeThrough(new DecompressionStream("deflate"));
  const planes = new Uint8Array(await new Response(stream).arrayBuffer());
  const bits = new Uint32Array(planes.length / width);
  for (let plane = 0; plane < width; plane++) {
    for (let i = 0; i < bits.length; i++) bits[i] |= planes[plane * bits.length + i] << (24 - 8 * plane);
  }
  return new Float32Array(bits.buffer);
}

async function unpacked(value) {
  if (value === null || typeof value !== "object") return value;
  if ("packed" in value) return floats(value);
  const copy = Array.isArray(value) ? [] : {};
  for (const [key, item] of Object.entries(value)) copy[key] = await unpacked(item);
  return copy;
}

async function open() {
  const index = element("picture").value, opened = await unpacked(records[index]);
  if (index !== element("picture").value) return; // another was chosen meanwhile
  const { layers, x, y } = opened, previous = picture;
  layers.after = layers.before.map((value, i) => value + layers.correction[i]);
  picture = { ...opened, size: { x: x[0].values.length, y: y[0].values.length } };
  offerLayers();
  element("thinning").textContent = thinning();
  // Stepping through parallel sections keeps the zoom.
  const parallel = previous?.group === picture.group && !picture.log
    && previous.size.x === picture.size.x && previous.size.y === picture.size.y;
  look(parallel ? view : whole());
  canvas.dataset.title = picture.title;
}

function offerLayers() {
  const names = Object.keys(LAYERS).filter((name) => name in picture.layers);
  for (const [id, usual] of [["shown", "after"], ["other", "before"]]) {
    const menu = element(id), chosen = menu.value;
    menu.replaceChildren(...names.map((name) => new Option(LAYERS[name].title, name)));
    menu.value = names.includes(chosen) ? chosen : usual;
  }
}

function thinning() {
  const names = picture.isPlan ? ["crossline", "inline"] : ["trace", "sample"];
  const kept = picture.steps.flatMap((step, axis) => (step > 1 ? [`one ${names[axis]} in ${step}`] : []));
  return kept.length ? `This picture holds ${kept.join(" and ")}. The report of a smaller piece holds more.` : "";
}

// Geometry

const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
const whole = () => ({ x: [-0.5, picture.size.x - 0.5], y: [-0.5, picture.size.y - 0.5] });
const share = (value, [first, last]) => (value - first) / (last - first);
const between = (part, [first, last]) => first + part * (last - first);
const upright = (part) => (picture.isPlan ? 1 - part : part);
const canvasX = (x) => PLOT.left + PLOT.width * share(x, view.x);
const canvasY = (y) => PLOT.top + PLOT.height * upright(share(y, view.y));
const pictureX = (x) => between((x - PLOT.left) / PLOT.width, view.x);
const pictureY = (y) => between(upright((y - PLOT.top) / PLOT.height), view.y);
const nearest = (place, axis) => clamp(Math.round(place), 0, picture.size[axis] - 1);
const inPlot = ({ x, y }) => x >= PLOT.left && x <= PLOT.left + PLOT.width && y >= PLOT.top && y <= PLOT.top + PLOT.height;

function look(wanted) {
  view = {};
  for (const axis of ["x", "y"]) {
    const [first, last] = wanted[axis], size = picture.size[axis];
    const span = clamp(Math.abs(last - first), FEWEST_SHOWN, size);
    const start = clamp((first + last - span) / 2, -0.5, size - 0.5 - span);
    view[axis] = [start, start + span];
  }
  paint();
}

function zoom(factor) {
  const scaled = (edges) => [between(0.5 - 0.5 / factor, edges), between(0.5 + 0.5 / factor, edges)];
  look({ x: scaled(view.x), y: scaled(view.y) });
}

function pan(right, down) {
  const moved = (edges, part) => [between(part, edges), between(1 + part, edges)];
  look({ x: moved(view.x, right), y: moved(view.y, picture.isPlan ? -down : down) });
}

// Colours

function valuesInView(name) {
  const layer = picture.layers[name] ?? [], values = [];
  const [[x0, x1], [y0, y1]] = ["x", "y"].map((axis) => view[axis].map((edge) => nearest(edge, axis)));
  for (let x = x0; x <= x1; x += Math.ceil((x1 - x0 + 1) / 100)) {
    for (let y = y0; y <= y1; y += Math.ceil((y1 - y0 + 1) / 200)) values.push(layer[x * picture.size.y + y]);
  }
  return Float32Array.from(values.filter(Number.isFinite));
}

const quantile = (values, part) => values.sort()[Math.round(part * (values.length - 1))] ?? 0;

function fittedScales() {
  const after = valuesInView("after"), low = quantile(after, 0.005);
  const width = quantile(after, 0.995) - low || Math.abs(low) / 1000 || 1;
  const reach = (name) => (element("magnify").checked && quantile(valuesInView(name).map(Math.abs), 0.995)) || width / 2;
  const change = reach("correction");
  return { impedance: [low, low + width], correction: [-change, change], uncertainty: [0, reach("uncertainty")] };
}

function colouring(kind) {
  const palette = palettes[kind], [low, high] = scales[kind], gain = 256 / (high - low);
  return (value) => (Number.isFinite(value) ? palette[clamp(Math.floor((value - low) * gain), 0, 255)] : NULL_COLOUR);
}

// Drawing

const wiping = () => element("wipe").checked;
const wipeShare = () => (wiping() ? element("divider").value / 1000 : 0);
const visibleLayers = () => (wiping() ? ["other", "shown"] : ["shown"]).map((id) => element(id).value);

function paint() {
  scales = fittedScales();
  const { width, height } = raster, image = new ImageData(width, height), pixels = image.data.fill(255);
  const rows = Int32Array.from({ length: height }, (_, j) => nearest(pictureY(PLOT.top + (j + 0.5) / SHARPNESS), "y"));
  const edge = Math.round(width * wipeShare());
  for (const [id, first, last] of [["other", 0, edge], ["shown", edge, width]]) {
    const name = element(id).value, layer = picture.layers[name], colour = colouring(LAYERS[name].kind);
    for (let i = first; i < last; i++) {
      const column = nearest(pictureX(PLOT.left + (i + 0.5) / SHARPNESS), "x") * picture.size.y;
      for (let j = 0; j < height; j++) {
        const rgb = colour(layer[column + rows[j]]), at = 4 * (j * width + i);
        pixels[at] = rgb[0];
        pixels[at + 1] = rgb[1];
        pixels[at + 2] = rgb[2];
      }
    }
  }
  raster.getContext("2d").putImageData(image, 0, 0);
  element("divider").hidden = !wiping();
  draw();
  readOut();
}

function draw() {
  pen.setTransform(SHARPNESS, 0, 0, SHARPNESS, 0, 0);
  pen.clearRect(0, 0, WIDTH, HEIGHT);
  pen.drawImage(raster, PLOT.left, PLOT.top, PLOT.width, PLOT.height);
  pen.save();
  pen.beginPath();
  pen.rect(PLOT.left, PLOT.top, PLOT.width, PLOT.height);
  pen.clip();
  if (element("overlays").checked) drawOverlays();
  const edge = PLOT.left + PLOT.width * wipeShare();
  if (wiping()) outlined([[edge, PLOT.top], [edge, PLOT.top + PLOT.height]]);
  if (drag?.moved && !drag.pans) {
    const [a, b] = [drag, pointer];
    outlined([[a.x, a.y], [b.x, a.y], [b.x, b.y], [a.x, b.y], [a.x, a.y]]);
  }
  pen.restore();
  drawAxes();
  [...new Set(visibleLayers().map((name) => LAYERS[name].kind))].forEach(drawBar);
  const title = `${picture.title}: ${visibleLayers().map((name) => LAYERS[name].title).join(" | ")}`;
  write(title, PLOT.left + PLOT.width / 2, PLOT.top - 15, "center", "bold 16px");
  canvas.setAttribute("aria-label", title);
}

function drawOverlays() {
  for (const heights of Object.values(picture.horizons)) {
    outlined(Array.from(heights, (y, x) => [canvasX(x), canvasY(y)]));
  }
  if (picture.log) {
    const colour = colouring("impedance"), height = canvasY(1) - canvasY(0);
    for (const margin of [1, 0]) { // a black edge, and then the log within it
      picture.path.forEach((x, y) => {
        pen.fillStyle = margin ? "black" : `rgb(${colour(picture.log[y])})`;
        pen.fillRect(canvasX(x) - LOG_WIDTH / 2 - margin, canvasY(y - 0.5), LOG_WIDTH + 2 * margin, height + 0.5);
      });
    }
  }
  for (const mark of picture.marks) {
    const [x, y] = [canvasX(mark.x), canvasY(mark.y)];
    outlined(Array.from({ length: 13 }, (_, i) => [x + 4 * Math.cos(i * Math.PI / 6), y + 4 * Math.sin(i * Math.PI / 6)]));
    if (picture.marks.length <= MOST_NAMES) write(mark.name, x + 8, y - 9, "left");
  }
}

// A line that shows on any colour. It breaks where a point is NaN.
function outlined(points) {
  pen.beginPath();
  points.forEach(([x, y], i) => (i && Number.isFinite(points[i - 1][1]) ? pen.lineTo(x, y) : pen.moveTo(x, y)));
  for (const [colour, width] of [["white", 3], ["black", 1.2]]) {
    Object.assign(pen, { strokeStyle: colour, lineWidth: width });
    pen.stroke();
  }
}

function write(text, x, y, align, font = "13px", angle = 0) {
  pen.save();
  pen.translate(x, y);
  pen.rotate(angle);
  Object.assign(pen, { font: `${font} system-ui, sans-serif`, textAlign: align, textBaseline: "middle" });
  Object.assign(pen, { fillStyle: "#1d2329", strokeStyle: "white", lineWidth: 3, lineJoin: "round" });
  pen.strokeText(text, 0, 0);
  pen.fillText(text, 0, 0);
  pen.restore();
}

function tick(x, y, width, height) {
  pen.fillStyle = "#1d2329";
  pen.fillRect(x, y, width, height);
}

function roundNumbers(first, last, leastStep = 0) {
  const [low, high] = first < last ? [first, last] : [last, first];
  if (low === high) return [low];
  const rough = (high - low) / 8, power = 10 ** Math.floor(Math.log10(rough));
  const step = Math.max(power * [1, 2, 5, 10].find((factor) => factor * power >= rough), leastStep);
  const start = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - start + 1 }, (_, i) => (start + i) * step);
}

// The round numbers of an axis that are in view, each with its place.
function ticks(axis) {
  const { values } = picture[axis][0], [first, last] = view[axis].map((edge) => nearest(edge, axis));
  return roundNumbers(values[first], values[last], values.every(Number.isInteger) ? 1 : 0).flatMap((number) => {
    let i = first;
    while (i < last - 1 && (values[i] - number) * (values[i + 1] - number) > 0) i++;
    const place = i + (share(number, [values[i], values[i + 1]]) || 0);
    return place >= view[axis][0] && place <= view[axis][1] ? [[exact(number), place]] : [];
  });
}

function drawAxes() {
  const bottom = PLOT.top + PLOT.height;
  for (const [label, x] of ticks("x")) {
    tick(canvasX(x) - 0.5, bottom, 1, 4);
    write(label, canvasX(x), bottom + 14, "center");
  }
  for (const [label, y] of ticks("y")) {
    tick(PLOT.left - 4, canvasY(y) - 0.5, 4, 1);
    write(label, PLOT.left - 7, canvasY(y), "right");
  }
  write(picture.x[0].label, PLOT.left + PLOT.width / 2, bottom + 36, "center");
  write(picture.y[0].label, 10, PLOT.top + PLOT.height / 2, "center", "13px", -Math.PI / 2);
}

function drawBar(kind, index) {
  const left = PLOT.left + PLOT.width + 22 + 100 * index, bottom = PLOT.top + PLOT.height, step = PLOT.height / 256;
  palettes[kind].forEach((rgb, i) => {
    pen.fillStyle = `rgb(${rgb})`;
    pen.fillRect(left, bottom - (i + 1) * step, 12, step + 0.5);
  });
  for (const number of roundNumbers(...scales[kind])) {
    const y = bottom - PLOT.height * share(number, scales[kind]);
    tick(left + 12, y - 0.5, 3, 1);
    write(rounded(number, 6), left + 17, y, "left", "11px");
  }
  write(BARS[kind], left - 9, PLOT.top + PLOT.height / 2, "center", "12px", -Math.PI / 2);
}

// Values under the cursor

const exact = (number) => String(Number.isInteger(number) ? number : Number(number.toPrecision(7)));
const rounded = (number, digits) => (number + 0).toLocaleString("en", { maximumSignificantDigits: digits });

function readOut() {
  if (!pointer || !inPlot(pointer)) return element("readout").replaceChildren();
  const x = nearest(pictureX(pointer.x), "x"), y = nearest(pictureY(pointer.y), "y");
  const places = [[picture.x, x], [picture.y, y]]
    .flatMap(([axes, index]) => axes.map(({ label, values }) => [label, exact(values[index])]));
  const values = Object.keys(LAYERS).filter((name) => name in picture.layers).map((name) => {
    const value = picture.layers[name][x * picture.size.y + y], { title, kind } = LAYERS[name];
    return [title, Number.isFinite(value) ? rounded(value, kind === "impedance" ? 4 : 2) : "null"];
  });
  if (Number.isFinite(picture.path?.[y])) values.push(["Log", rounded(picture.log[y], 4)]);
  element("readout").replaceChildren(...[...places, ...values].map(([label, text]) => {
    const item = document.createElement("span"), number = document.createElement("output");
    number.name = label;
    number.textContent = text;
    item.append(`${label} `, number, " ");
    return item;
  }));
}

// Controls

function flip() {
  const [shown, other] = [element("shown"), element("other")];
  [shown.value, other.value] = [other.value, shown.value];
  paint();
}

function step(count) {
  const menu = element("picture");
  menu.selectedIndex = (menu.selectedIndex + count + menu.length) % menu.length;
  open();
}

function follow(event) {
  const box = canvas.getBoundingClientRect(), scale = WIDTH / box.width, last = pointer;
  pointer = { x: (event.clientX - box.left) * scale, y: (event.clientY - box.top) * scale };
  if (!drag) return readOut();
  drag.moved ||= Math.hypot(pointer.x - drag.x, pointer.y - drag.y) > LEAST_DRAG;
  if (drag.pans) pan((last.x - pointer.x) / PLOT.width, (last.y - pointer.y) / PLOT.height);
  else draw();
}

function press(event) {
  follow(event);
  if (event.button || !inPlot(pointer)) return;
  drag = { ...pointer, pans: event.shiftKey, moved: false };
  canvas.setPointerCapture(event.pointerId);
}

function release() {
  const start = drag;
  drag = null;
  if (!start || start.pans) return;
  if (start.moved) look({ x: [start.x, pointer.x].map(pictureX), y: [start.y, pointer.y].map(pictureY) });
  else flip();
}

function key(event) {
  if (event.ctrlKey || event.metaKey || event.altKey || event.target.matches("select")) return;
  const keys = { f: flip, n: () => step(1), p: () => step(-1) };
  if (event.target === canvas) { // elsewhere the arrows scroll the page
    Object.assign(keys, {
      arrowleft: () => pan(-0.2, 0), arrowright: () => pan(0.2, 0),
      arrowup: () => pan(0, -0.2), arrowdown: () => pan(0, 0.2),
    });
  }
  const action = keys[event.key.toLowerCase()];
  if (!action) return;
  event.preventDefault();
  action();
}

async function start() {
  Object.assign(canvas, { width: WIDTH * SHARPNESS, height: HEIGHT * SHARPNESS });
  Object.assign(raster, { width: PLOT.width * SHARPNESS, height: PLOT.height * SHARPNESS });
  const menu = element("picture");
  records.forEach(({ group, title }, index) => {
    if (menu.lastChild?.label !== group) menu.appendChild(document.createElement("optgroup")).label = group;
    menu.lastChild.append(new Option(title, index));
  });
  menu.selectedIndex = (menu.firstChild.children.length - 1) >> 1;
  await open();

  menu.onchange = open;
  for (const id of ["shown", "other", "wipe", "divider", "magnify", "overlays"]) element(id).oninput = paint;
  const buttons = {
    flip, previous: () => step(-1), next: () => step(1),
    "zoom-in": () => zoom(2), "zoom-out": () => zoom(0.5), whole: () => look(whole()),
  };
  for (const [id, action] of Object.entries(buttons)) element(id).onclick = action;
  Object.assign(canvas, { onpointermove: follow, onpointerdown: press, onpointerup: release });
  canvas.onpointercancel = () => { drag = null; draw(); };
  document.onkeydown = key;
  element("no-explorer").hidden = true;
  element("explorer").hidden = false;
}

// A folded list would be missing from a print.
window.onbeforeprint = () => document.querySelectorAll("details").forEach((list) => { list.open = true; });
if (records.length && "DecompressionStream" in window) start();
