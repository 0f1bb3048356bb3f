// The picture on its grey surround, with zoom, the wipe and a crosshair for the keyboard.

import {clamp, find} from "../page/dom.js";
import {Wipe} from "../page/wipe.js";

/**
 * @typedef {import("./server.js").Picture} Picture
 * @typedef {import("./server.js").Pair} Pair
 */

const MOST_ZOOM = 32;
// These are in the page's pixels.
const MARGIN = 14;
const CHECKER = 12;
const ARROW_STEP = 6;
const LEAST_DRAG = 4;

export class Stage {
  constructor() {
    this.root = find(document, "#stage");
    this.canvas = /** @type {HTMLCanvasElement} */ (find(this.root, "canvas"));
    this.context = /** @type {CanvasRenderingContext2D} */ (this.canvas.getContext("2d"));
    this.wipe = new Wipe(this.root, ["Start", "Now"], () => this.draw());
    this.wipe.root.hidden = true;
    /** @type {Picture | undefined} */
    this.picture = undefined;
    /** @type {Picture | undefined} */
    this.start = undefined;
    /** @type {number | undefined} The screen's pixels for one of the picture's. It is not set while that fits. */
    this.zoom = undefined;
    // What shows through a picture that has alpha: a colour, or else checks.
    this.backdrop = "";
    /** @type {Pair} These two are fractions of the picture. */
    this.centre = [0.5, 0.5];
    /** @type {Pair} */
    this.crosshair = [0.5, 0.5];
    /** @type {(place: Pair | undefined) => void} */
    this.onHover = () => {};
    /** @type {((place: Pair, adds: boolean) => void) | undefined} It is set while something is to be picked. */
    this.onPick = undefined;

    new ResizeObserver(() => this.draw()).observe(this.root);
    this.listenToPointer();
    this.root.addEventListener("keydown", (event) => {
      if (event.target === this.root) this.press(event);
    });
  }

  listenToPointer() {
    let travelled = 0;
    this.canvas.addEventListener("pointerdown", (event) => {
      travelled = 0;
      this.canvas.setPointerCapture(event.pointerId);
    });
    this.canvas.addEventListener("pointermove", (event) => {
      find(this.root, "#crosshair").hidden = true;
      if (this.canvas.hasPointerCapture(event.pointerId)) {
        travelled += Math.hypot(event.movementX, event.movementY);
        this.pan(-event.movementX, -event.movementY);
      } else {
        this.onHover(this.placeInside(event));
      }
    });
    this.canvas.addEventListener("pointerleave", () => this.onHover(undefined));
    this.canvas.addEventListener("click", (event) => {
      const place = this.placeInside(event);
      if (place && travelled < LEAST_DRAG) this.onPick?.(place, event.shiftKey);
    });
    this.canvas.addEventListener("dblclick", (event) => this.toggleZoom(this.placeOf(event)));
    this.root.addEventListener("wheel", (event) => {
      const wheelPerDoubling = 300;
      if (event.target !== this.canvas) return;
      event.preventDefault();
      this.zoomBy(2 ** (-event.deltaY / wheelPerDoubling), this.placeOf(event));
    }, {passive: false});
  }

  /** @param {KeyboardEvent} event */
  press(event) {
    const arrow = {ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1]}[event.key];
    if (event.key === "Enter") this.onPick?.(this.crosshair, event.shiftKey);
    if (!arrow) return;
    event.preventDefault();
    const {width, height} = this.box();
    const step = ARROW_STEP * devicePixelRatio * (event.shiftKey ? 10 : 1);
    const [x, y] = this.crosshair;
    this.crosshair = [clamp(x + arrow[0] * step / width, 0, 1), clamp(y + arrow[1] * step / height, 0, 1)];
    this.centre = this.crosshair;
    this.showCrosshair();
    this.onHover(this.crosshair);
  }

  showCrosshair() {
    find(this.root, "#crosshair").hidden = false;
    this.draw();
  }

  /**
   * @param {"picture" | "start"} side
   * @param {Picture | undefined} picture
   */
  show(side, picture) {
    this[side]?.image.close();
    this[side] = picture;
    this.draw();
  }

  fittingZoom() {
    const {width = 1, height = 1, pixelAspect = 1} = this.picture?.state ?? {};
    const room = (/** @type {number} */ pixels) => Math.max(pixels - 2 * MARGIN * devicePixelRatio, 1);
    return Math.min(room(this.canvas.width) / (width * pixelAspect), room(this.canvas.height) / height);
  }

  // Where the picture lies, in the canvas's pixels. It never leaves an edge that it could fill.
  box() {
    const state = this.picture?.state ?? {width: 1, height: 1, pixelAspect: 1};
    const zoom = this.zoom ?? this.fittingZoom();
    const [width, height] = [state.width * state.pixelAspect * zoom, state.height * zoom];
    const [left, top] = [[this.canvas.width, width], [this.canvas.height, height]].map(([room, size], axis) =>
      Math.round(size < room ? (room - size) / 2 : clamp(room / 2 - this.centre[axis] * size, room - size, 0)));
    return {left, top, width, height};
  }

  /**
   * @param {MouseEvent} event
   * @returns {Pair}
   */
  placeOf(event) {
    const {left, top, width, height} = this.box();
    return [(event.offsetX * devicePixelRatio - left) / width, (event.offsetY * devicePixelRatio - top) / height];
  }

  /** @param {MouseEvent} event */
  placeInside(event) {
    const place = this.placeOf(event);
    return place.every((fraction) => fraction >= 0 && fraction <= 1) ? place : undefined;
  }

  /** @returns {Pair} */
  middle() {
    const {left, top, width, height} = this.box();
    return [(this.canvas.width / 2 - left) / width, (this.canvas.height / 2 - top) / height];
  }

  /**
   * @param {number} across
   * @param {number} down
   */
  pan(across, down) {
    const {width, height} = this.box();
    const [x, y] = this.middle();
    this.centre = [x + across * devicePixelRatio / width, y + down * devicePixelRatio / height];
    this.draw();
  }

  /**
   * @param {number} factor
   * @param {Pair} [still] The place that does not move.
   */
  zoomBy(factor, still) {
    const before = this.zoom ?? this.fittingZoom();
    const after = Math.min(before * factor, MOST_ZOOM);
    this.zoomTo(after > this.fittingZoom() ? after : undefined, still);
  }

  /** @param {Pair} [still] */
  toggleZoom(still) {
    this.zoomTo(this.zoom === undefined ? 1 : undefined, still);
  }

  /**
   * @param {number | undefined} zoom
   * @param {Pair} still
   */
  zoomTo(zoom, still = this.middle()) {
    const ratio = (this.zoom ?? this.fittingZoom()) / (zoom ?? this.fittingZoom());
    const [x, y] = this.middle();
    this.centre = [still[0] + (x - still[0]) * ratio, still[1] + (y - still[1]) * ratio];
    this.zoom = zoom;
    this.draw();
  }

  /**
   * Red, green, blue and alpha, of the picture as it is now.
   * @param {Pair} place
   */
  codesAt([x, y]) {
    const image = this.picture?.image;
    const context = Object.assign(document.createElement("canvas"), {width: 1, height: 1})
      .getContext("2d", {willReadFrequently: true});
    if (!image || !context) return [];
    const [column, row] = [[x, image.width], [y, image.height]].map(([fraction, size]) =>
      Math.min(Math.floor(fraction * size), size - 1));
    context.drawImage(image, column, row, 1, 1, 0, 0, 1, 1);
    return [...context.getImageData(0, 0, 1, 1).data];
  }

  checkers() {
    const side = Math.round(CHECKER * devicePixelRatio);
    const tile = Object.assign(document.createElement("canvas"), {width: 2 * side, height: 2 * side});
    const context = /** @type {CanvasRenderingContext2D} */ (tile.getContext("2d"));
    context.fillStyle = "#ffffff0c";
    context.fillRect(0, 0, side, side);
    context.fillRect(side, side, side, side);
    return /** @type {CanvasPattern} */ (this.context.createPattern(tile, "repeat"));
  }

  draw() {
    const {canvas, context} = this;
    const [across, down] = [canvas.clientWidth, canvas.clientHeight].map((size) => Math.round(size * devicePixelRatio));
    if (across !== canvas.width || down !== canvas.height) Object.assign(canvas, {width: across, height: down});
    context.clearRect(0, 0, canvas.width, canvas.height);
    const {left, top, width, height} = this.box();
    const split = this.wipe.root.hidden ? 0 : Math.round(this.wipe.share * canvas.width);
    this.pattern = this.pattern ?? this.checkers();
    const sides = [{picture: this.start, from: 0, to: split}, {picture: this.picture, from: split, to: across}];
    for (const {picture, from, to} of sides) {
      if (!picture || from === to) continue;
      const clip = new Path2D();
      clip.rect(from, 0, to - from, canvas.height);
      context.save();
      context.clip(clip);
      context.fillStyle = this.backdrop || this.pattern;
      context.fillRect(left, top, Math.floor(width), Math.floor(height));
      // Once it is enlarged on purpose, each pixel is a square.
      context.imageSmoothingEnabled = (this.zoom ?? 0) < 2 || picture.image.width < picture.state.width;
      context.imageSmoothingQuality = picture.image.width > 2 * width ? "high" : "low";
      context.drawImage(picture.image, left, top, Math.round(width), Math.round(height));
      context.restore();
    }
    Object.assign(find(this.root, "#crosshair").style, {
      left: `${(left + this.crosshair[0] * width) / devicePixelRatio}px`,
      top: `${(top + this.crosshair[1] * height) / devicePixelRatio}px`,
    });
    this.root.classList.toggle("zoomed", this.zoom !== undefined);
    find(document, "#zoom").textContent = this.zoom === undefined ? "Fit" : `${Math.round(100 * this.zoom)}%`;
  }
}
