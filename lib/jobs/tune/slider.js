// A slider with its number, on a scale that suits the field.

import {add, clamp} from "../page/dom.js";

/**
 * @typedef {import("./server.js").Field} Field
 * @typedef {object} Scale
 * @property {number[]} places The slider's least and most, and its step.
 * @property {(value: number) => number} placeOf
 * @property {(place: number) => number} valueAt
 */

const STEPS = 200;
const SHIFT_STEPS = 10;

/**
 * @param {number} value
 * @param {number} digits
 */
export function rounded(value, digits = 5) {
  return Number(value.toPrecision(digits));
}

/**
 * Most ranges are far wider than what people want, so the slider is finest near the default.
 * @param {Field} field
 * @returns {Scale}
 */
function scaleOf(field) {
  const [least, most] = field.usual ?? field.range;
  const centre = [field.initial ?? clamp(0, least, most)].flat()[0];
  const isNarrow = most - least <= 4 * Math.max(Math.abs(centre), 1) || (least === -most && most <= 360);
  if (field.usual || field.kind === "integer" || isNarrow) {
    const ideal = (most - least) / STEPS;
    const decade = 10 ** Math.floor(Math.log10(ideal));
    const step = field.kind === "integer" ? 1 : rounded(decade * (ideal < 2 * decade ? 1 : ideal < 5 * decade ? 2 : 5));
    return {places: [rounded(Math.ceil(least / step) * step), most, step], placeOf: Number, valueAt: Number};
  }
  // Logarithmic above this unit, and linear below it.
  const unit = (Math.abs(centre) || 1) / 4;
  const reach = 120 * unit;
  const warp = (/** @type {number} */ value) => Math.asinh(value / unit);
  const [low, high] = [warp(Math.max(least, centre - reach)), warp(Math.min(most, centre + reach))];
  return {
    places: [0, STEPS, 1],
    placeOf: (value) => STEPS * (warp(value) - low) / (high - low),
    valueAt: (place) => clamp(rounded(unit * Math.sinh(low + (high - low) * place / STEPS), 3), least, most),
  };
}

/**
 * A text field that gives what is typed into it on Enter, or when it is left. Escape takes the typing back.
 * @param {HTMLElement} parent
 * @param {string} label
 * @param {(text: string) => void} onText
 * @returns {(text: string) => void} Shows a text, unless another is being typed.
 */
export function addTextField(parent, label, onText) {
  const input = add(parent, "input", "", {"type": "text", "aria-label": label, "spellcheck": "false"});
  let shown = "";
  input.addEventListener("change", () => onText(shown = input.value));
  input.addEventListener("keydown", (event) => {
    if (event.key === "Escape") input.value = shown;
  });
  return (text) => {
    if (document.activeElement !== input || input.value === shown) input.value = text;
    shown = text;
  };
}

/**
 * As --set reads a value: JSON, or else text. Nothing stands for the default, and a list needs no brackets.
 * @param {string} text
 * @param {boolean} mayBeList
 */
export function valueFrom(text, mayBeList) {
  for (const json of [text.trim() || "null", ...mayBeList ? [`[${text}]`] : []]) {
    try {
      // JSON has no infinity, and would send one as null.
      return JSON.parse(json, (_, value) => Math.abs(value) === Infinity ? text : value);
    } catch {
      continue;
    }
  }
  return text;
}

/**
 * @param {HTMLElement} parent
 * @param {Field} field
 * @param {string} label
 * @param {(value: import("./server.js").Value) => void} onValue It may be anything that was typed.
 * @param {string} letter Of the part of a value that it sets.
 * @returns {(value: number | null) => void} Shows a value.
 */
export function addSlider(parent, field, label, onValue, letter = "") {
  const {places, placeOf, valueAt} = scaleOf(field);
  const [min, max, step] = places.map(String);
  const root = add(parent, "div", "", {class: "slider"});
  if (letter) add(root, "span", letter);
  const slider = add(root, "input", "", {"type": "range", min, max, step, "aria-label": label});
  const showText = addTextField(root, `${label}, as a number`, (text) => onValue(valueFrom(text, false)));
  const text = /** @type {HTMLInputElement} */ (root.lastElementChild);
  text.tabIndex = -1;
  text.placeholder = "–";
  const moved = () => {
    const value = valueAt(slider.valueAsNumber);
    showText(String(value));
    onValue(value);
  };
  slider.addEventListener("input", moved);
  slider.addEventListener("keydown", (event) => {
    if (event.key === "Enter") {
      text.focus();
      text.select();
    } else if (event.shiftKey && ["ArrowLeft", "ArrowRight"].includes(event.key)) {
      slider.stepUp(event.key === "ArrowLeft" ? -SHIFT_STEPS : SHIFT_STEPS);
      moved();
    } else {
      return;
    }
    event.preventDefault();
  });
  text.addEventListener("keydown", (event) => {
    if (event.key === "Enter") slider.focus();
  });
  return (value) => {
    showText(value === null ? "" : String(rounded(value)));
    slider.setAttribute("aria-valuetext", String(value ?? "not set"));
    slider.valueAsNumber = placeOf(value ?? clamp(0, ...field.range));
  };
}
