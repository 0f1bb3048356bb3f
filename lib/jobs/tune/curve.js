// A curve whose keys are dragged. The program works out its shape, so the line is the one that grades.

import {clamp} from "../page/dom.js";
import {rounded} from "./slider.js";

/**
 * @typedef {import("./server.js").Pair} Pair
 * @typedef {{x: number, y: number}} Key It may have slopes and weights too, which are kept.
 */

const WIDTH = 290;
const HEIGHT = 150;
const GRAB_RADIUS = 9;
// As shares of an axis.
const LEAST_GAP = 0.004;
const ARROW_STEP = 0.01;
const HUES = 6;

/**
 * @param {Element} parent
 * @param {string} tag
 * @param {Record<string, string>} attributes
 */
function addSvg(parent, tag, attributes) {
  const element = parent.appendChild(document.createElementNS("http://www.w3.org/2000/svg", tag));
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  return /** @type {SVGGraphicsElement} */ (element);
}

export class CurveEditor {
  /**
   * @param {HTMLElement} parent
   * @param {import("./server.js").Field} field
   * @param {string} label
   * @param {(value: import("./server.js").Value) => void} onValue
   */
  constructor(parent, field, label, onValue) {
    this.field = field;
    this.onValue = onValue;
    /** @type {Key[]} */
    this.keys = [];
    /** @type {Pair[]} Those of the two axes. */
    this.ranges = [];
    /** @type {number | undefined} */
    this.dragged = undefined;
    this.svg = addSvg(parent, "svg", {
      "class": field.isPeriodic ? "curve hues" : "curve", "viewBox": `0 0 ${WIDTH} ${HEIGHT}`, "tabindex": "0",
      "role": "group", "aria-label": `${label}. Enter adds a key, the arrows move one, and Delete removes it.`,
    });
    const quarters = [1, 2, 3].map((i) => `M${WIDTH * i / 4} 0V${HEIGHT}M0 ${HEIGHT * i / 4}H${WIDTH}`);
    addSvg(this.svg, "path", {class: "grid", d: quarters.join("")});
    this.guide = addSvg(this.svg, "polyline", {class: "line guide"});
    this.line = addSvg(this.svg, "polyline", {class: "line"});
    this.handles = addSvg(this.svg, "g", {});

    this.svg.addEventListener("pointerdown", (event) => this.grab(event));
    this.svg.addEventListener("pointermove", (event) => {
      if (this.dragged !== undefined) this.move(this.dragged, this.valueUnder(event));
    });
    this.svg.addEventListener("lostpointercapture", () => {
      this.dragged = undefined;
    });
    this.svg.addEventListener("dblclick", (event) => this.remove(this.keyNear(event)));
    this.svg.addEventListener("keydown", (event) => this.press(event));
  }

  /** @param {number} x */
  neutralAt(x) {
    return {x, y: this.field.level ?? x};
  }

  /**
   * @param {(Key | Pair)[] | null} value
   */
  show(value) {
    if (this.dragged !== undefined) return;
    const {level, isPeriodic, range} = this.field;
    const across = this.field.usual ?? this.field.domain;
    const neutral = isPeriodic ? Array.from({length: HUES}, (_, i) => rounded(i / HUES, 3)) : across;
    this.keys = value?.map((key) => Array.isArray(key) ? {x: key[0], y: key[1]} : key) ??
      neutral.map((x) => this.neutralAt(x));
    const up = level === null ? across : level === 0 ? range.map((end) => end / 4) : [0, 2 * level];
    this.ranges = [[...across, ...this.keys.map((key) => key.x)], [...up, ...this.keys.map((key) => key.y)]]
      .map((all) => [Math.min(...all), Math.max(...all)]);
    this.guide.setAttribute("points", this.ranges[0].map((x) => this.placeOf(this.neutralAt(x))).join(" "));
    this.drawHandles();
  }

  /** @param {Pair[] | undefined} shape */
  showShape(shape) {
    this.line.setAttribute("points", (shape ?? []).map(([x, y]) => this.placeOf({x, y})).join(" "));
  }

  /** @param {Key} key */
  placeOf({x, y}) {
    const [across, up] = [x, y].map((value, axis) => {
      const [least, most] = this.ranges[axis];
      return clamp((value - least) / (most - least), 0, 1);
    });
    return [across * WIDTH, (1 - up) * HEIGHT];
  }

  /** @param {MouseEvent} event */
  pointOf(event) {
    return new DOMPoint(event.clientX, event.clientY).matrixTransform(this.svg.getScreenCTM()?.inverse());
  }

  /** @param {MouseEvent} event */
  valueUnder(event) {
    const point = this.pointOf(event);
    const [x, y] = [point.x / WIDTH, 1 - point.y / HEIGHT].map((share, axis) => {
      const [least, most] = this.ranges[axis];
      return least + share * (most - least);
    });
    return {x, y};
  }

  /**
   * It is -1 if there is none.
   * @param {MouseEvent} event
   */
  keyNear(event) {
    const point = this.pointOf(event);
    const distances = this.keys.map((key) => this.placeOf(key)).map(([x, y]) => Math.hypot(x - point.x, y - point.y));
    return distances.indexOf(Math.min(...distances, GRAB_RADIUS));
  }

  drawHandles() {
    const handles = this.handles.children;
    while (handles.length > this.keys.length) handles[this.keys.length].remove();
    while (handles.length < this.keys.length) addSvg(this.handles, "circle", {r: "4.5", tabindex: "0", role: "img"});
    this.keys.forEach((key, i) => {
      const [x, y] = this.placeOf(key);
      handles[i].setAttribute("transform", `translate(${x} ${y})`);
      handles[i].setAttribute("aria-label", `A key at ${key.x}, ${key.y}`);
    });
  }

  /** @param {number} focused */
  commit(focused) {
    this.drawHandles();
    /** @type {SVGElement} */ (this.handles.children[focused] ?? this.svg).focus();
    this.onValue(this.keys.map((key) => Object.keys(key).length > 2 ? key : [key.x, key.y]));
  }

  /**
   * Where a key may lie between two others. On a periodic curve, the axis' two ends are one place.
   * @param {number} before
   * @param {number} after
   */
  roomBetween(before, after) {
    const [least, most] = this.ranges[0];
    const gap = LEAST_GAP * (most - least);
    const end = this.field.isPeriodic ? most - gap : most;
    const keys = this.keys;
    return [before in keys ? keys[before].x + gap : least, after in keys ? keys[after].x - gap : end];
  }

  /**
   * @param {number} index
   * @param {Key} to
   */
  move(index, to) {
    const [left, right] = this.roomBetween(index - 1, index + 1);
    const x = left <= right ? rounded(clamp(to.x, left, right), 4) : this.keys[index].x;
    this.keys[index] = {...this.keys[index], x, y: rounded(clamp(to.y, ...this.ranges[1]), 3)};
    this.commit(index);
  }

  /**
   * Gives its index, unless there is no room for it.
   * @param {Key} key
   */
  insert(key) {
    const index = this.keys.filter((other) => other.x < key.x).length;
    const [left, right] = this.roomBetween(index - 1, index);
    if (left > right) return undefined;
    this.keys.splice(index, 0, key);
    this.move(index, key);
    return index;
  }

  /** @param {number} index */
  remove(index) {
    if (index < 0 || this.keys.length <= 2) return;
    this.keys.splice(index, 1);
    this.commit(Math.max(index - 1, 0));
  }

  /** @param {PointerEvent} event */
  grab(event) {
    if (event.button !== 0) return;
    event.preventDefault();
    const near = this.keyNear(event);
    this.dragged = near >= 0 ? near : this.insert(this.valueUnder(event));
    this.svg.setPointerCapture(event.pointerId);
  }

  /** @param {KeyboardEvent} event */
  press(event) {
    const index = [...this.handles.children].indexOf(/** @type {Element} */ (event.target));
    const arrow = {ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1]}[event.key];
    if (event.key === "Enter") {
      const left = clamp(index, 0, this.keys.length - 1);
      const [a, b] = [this.keys[left], this.keys[left + 1] ?? this.neutralAt(this.ranges[0][1])];
      this.insert({x: (a.x + b.x) / 2, y: (a.y + b.y) / 2});
    } else if (index >= 0 && ["Delete", "Backspace"].includes(event.key)) {
      this.remove(index);
    } else if (index >= 0 && arrow) {
      const [dx, dy] = this.ranges.map(([least, most], axis) => arrow[axis] * ARROW_STEP * (most - least));
      this.move(index, {x: this.keys[index].x + dx, y: this.keys[index].y + dy});
    } else {
      return;
    }
    event.preventDefault();
    event.stopPropagation();
  }
}
