// Lists the failures, and gives the pictures of each one zoom, one exposure and a wipe.

import {add, clamp, find, srgbFromLinear} from "../page/dom.js";
import {Wipe} from "../page/wipe.js";

// The curve that light is stored under; see viewer.cc.
const SHOULDER = 2;
const GAMMA = 2.4;
// On the screen, a mark is at least this wide, so that one pixel can be found.
const LEAST_MARK = 18;
const MARK_COLOUR = "#00e5ff";

/**
 * @typedef {{image: HTMLImageElement, width: number, height: number, isLight: boolean}} Picture
 * @typedef {{figure: HTMLElement, canvas: HTMLCanvasElement, pictures: Picture[]}} View
 * @typedef {{left: number, top: number, across: number, down: number}} Placing Of the picture on a canvas.
 */

/**
 * Each stored code's sRGB code.
 * @param {number} stops
 */
function exposureTable(stops) {
  return Uint8ClampedArray.from({length: 256}, (_, code) => {
    const share = Math.min((code / 255) ** GAMMA, 0.999);
    const light = (SHOULDER * share / (1 - share)) * 2 ** stops;
    return 255 * srgbFromLinear(light);
  });
}

class Viewer {
  /** @param {HTMLElement} root */
  constructor(root) {
    this.root = root;
    this.pixelAspect = Number(root.dataset.aspect);
    this.marks = (root.dataset.marks || "").split(" ").filter(Boolean).map((mark) => mark.split(",").map(Number));
    /** @type {View[]} */
    this.views = [...root.querySelectorAll("figure")].map((figure) => {
      const image = /** @type {HTMLImageElement} */ (find(figure, "img"));
      const [width, height] = ["width", "height"].map((side) => Number(image.getAttribute(side)));
      image.hidden = true;
      return this.newView(figure, [{image, width, height, isLight: !figure.classList.contains("heat")}], image.alt);
    });
    const pictures = this.views.map((view) => view.pictures[0]);
    this.width = Math.max(...pictures.map((picture) => picture.width));
    this.height = Math.max(...pictures.map((picture) => picture.height));
    this.centre = [this.width / 2, this.height / 2];
    root.style.setProperty("--shape", String(clamp(this.width * this.pixelAspect / this.height, 0.5, 4)));

    root.append(/** @type {HTMLTemplateElement} */ (find(document, "#controls")).content.cloneNode(true));
    root.addEventListener("input", () => this.draw());
    this.control("fit").addEventListener("click", () => this.lookAt(this.width / 2, this.height / 2, 1));
    this.control("closer").addEventListener("click", () => this.goToMark());
    this.control("closer").hidden = this.marks.length === 0;
    this.nextMark = 0;
    this.addWipe(pictures.filter((picture) => picture.isLight));
    new ResizeObserver(() => this.draw()).observe(root);
    Promise.all(pictures.map((picture) => picture.image.decode())).then(() => this.draw());
  }

  /** @param {string} name */
  control(name) {
    return /** @type {HTMLInputElement} */ (find(this.root, `[name=${name}]`));
  }

  /**
   * @param {HTMLElement} figure
   * @param {Picture[]} pictures
   * @param {string} label
   * @returns {View}
   */
  newView(figure, pictures, label) {
    const canvas = document.createElement("canvas");
    canvas.setAttribute("role", "img");
    canvas.setAttribute("aria-label", label);
    figure.prepend(canvas);
    canvas.addEventListener("pointerdown", (event) => canvas.setPointerCapture(event.pointerId));
    canvas.addEventListener("pointermove", (event) => {
      if (!canvas.hasPointerCapture(event.pointerId)) return;
      const {across, down} = this.placeOn(canvas);
      this.centre[0] -= event.movementX * devicePixelRatio / across;
      this.centre[1] -= event.movementY * devicePixelRatio / down;
      this.draw();
    });
    // A wipe lies over its canvas.
    figure.addEventListener("dblclick", (event) => {
      const {left, top, across, down} = this.placeOn(canvas);
      const box = canvas.getBoundingClientRect();
      const [x, y] = [event.clientX - box.left, event.clientY - box.top].map((place) => place * devicePixelRatio);
      this.lookAt((x - left) / across, (y - top) / down, 2 * this.zoom());
    });
    return {figure, canvas, pictures};
  }

  /** @param {Picture[]} pair */
  addWipe(pair) {
    if (pair.length < 2) {
      for (const control of this.root.querySelectorAll(".pair")) control.remove();
      return;
    }
    const panels = find(this.root, ".panels");
    const figure = add(panels, "figure");
    panels.prepend(figure);
    figure.className = "both";
    figure.hidden = true;
    this.wipe = new Wipe(figure, pair.map((picture) => picture.image.alt));
    this.views.push(this.newView(figure, pair, "A wipe between the two"));
    this.control("wipe").addEventListener("change", () => {
      const wipes = this.control("wipe").checked;
      for (const {figure: own, pictures} of this.views) {
        const isWipe = pictures.length > 1;
        own.hidden = pictures[0].isLight && isWipe !== wipes;
      }
      this.draw();
    });
  }

  zoom() {
    return 2 ** this.control("zoom").valueAsNumber;
  }

  /**
   * @param {number} x
   * @param {number} y
   * @param {number} zoom
   */
  lookAt(x, y, zoom) {
    this.centre = [x, y];
    this.control("zoom").valueAsNumber = Math.log2(zoom);
    this.draw();
  }

  // Each call goes to the next one.
  goToMark() {
    const leastPixelsShown = 48;
    const [x, y, width, height] = this.marks[this.nextMark++ % this.marks.length];
    const shown = (/** @type {number} */ side) => Math.max(2 * side, leastPixelsShown);
    this.lookAt(x + width / 2, y + height / 2, Math.min(this.width / shown(width), this.height / shown(height)));
  }

  /**
   * @param {HTMLCanvasElement} canvas
   * @returns {Placing}
   */
  placeOn(canvas) {
    const down = this.zoom() * Math.min(canvas.width / (this.width * this.pixelAspect), canvas.height / this.height);
    const across = down * this.pixelAspect;
    // The picture never leaves an edge that it could fill.
    [[canvas.width / across, this.width], [canvas.height / down, this.height]].forEach(([shown, whole], axis) => {
      const half = Math.min(shown, whole) / 2;
      this.centre[axis] = clamp(this.centre[axis], half, whole - half);
    });
    const [x, y] = this.centre;
    return {left: canvas.width / 2 - x * across, top: canvas.height / 2 - y * down, across, down};
  }

  draw() {
    const stops = this.control("exposure").valueAsNumber;
    const total = stops + Number(this.root.dataset.stops);
    find(this.root, "output").textContent = (total > 0 ? "+" : "") + total;
    const table = exposureTable(stops);
    for (const view of this.views) {
      if (view.canvas.clientWidth > 0) this.drawView(view, table);
    }
  }

  /**
   * @param {View} view
   * @param {Uint8ClampedArray} table
   */
  drawView({canvas, pictures}, table) {
    canvas.width = Math.round(canvas.clientWidth * devicePixelRatio);
    canvas.height = Math.round(canvas.clientHeight * devicePixelRatio);
    const context = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d", {willReadFrequently: true}));
    const {left, top, across, down} = this.placeOn(canvas);
    context.imageSmoothingEnabled = down < 2;
    context.imageSmoothingQuality = "high";
    const split = this.wipe ? Math.round(this.wipe.share * canvas.width) : 0;
    pictures.forEach(({image, width, height}, index) => {
      const clip = new Path2D();
      clip.rect(index * split, 0, canvas.width, canvas.height);
      context.save();
      context.clip(clip);
      context.clearRect(0, 0, canvas.width, canvas.height);
      context.drawImage(image, left, top, width * across, height * down);
      context.restore();
    });
    if (pictures[0].isLight) {
      const pixels = context.getImageData(0, 0, canvas.width, canvas.height);
      const codes = pixels.data;
      for (let i = 0; i < codes.length; i++) codes[i] = i % 4 === 3 ? codes[i] : table[codes[i]];
      context.putImageData(pixels, 0, 0);
    }

    const outline = new Path2D();
    for (const [x, y, width, height] of this.marks) {
      const [w, h] = [width * across, height * down].map((side) => Math.max(side + 4, LEAST_MARK * devicePixelRatio));
      outline.rect(left + (x + width / 2) * across - w / 2, top + (y + height / 2) * down - h / 2, w, h);
    }
    for (const {colour, thickness} of [{colour: "#000", thickness: 3}, {colour: MARK_COLOUR, thickness: 1.5}]) {
      context.strokeStyle = colour;
      context.lineWidth = thickness * devicePixelRatio;
      context.stroke(outline);
    }
  }
}

const cases = [...document.querySelectorAll(".case")];
for (const section of cases.length > 1 ? cases : []) {
  const item = add(find(document, "#index"), "li");
  add(item, "a", find(section, ".name").textContent).href = "#" + section.id;
  add(item, "span", " " + find(section, ".reason").textContent);
}

// A long page decodes only the pictures that come into sight.
const watcher = new IntersectionObserver((entries) => {
  for (const {target} of entries.filter((entry) => entry.isIntersecting)) {
    watcher.unobserve(target);
    new Viewer(/** @type {HTMLElement} */ (target));
  }
}, {rootMargin: "1000px"});
for (const root of document.querySelectorAll(".viewer")) watcher.observe(root);
