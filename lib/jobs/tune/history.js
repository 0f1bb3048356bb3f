// The looks that undo and redo go through. A look is never changed, so it can be kept anywhere.

/**
 * @typedef {import("./server.js").Look} Look
 * @typedef {Record<string, import("./server.js").Value | undefined>} Changes Undefined takes an edit back.
 * @typedef {{looks: Look[], index: number}} Mark
 */

const MOST_STEPS = 1000;
// Changes to one control that follow each other sooner than this are one step, as all of one drag are.
const GESTURE_MS = 600;

/**
 * An entry's or a section's own change takes the place of the edits inside it.
 * @param {Look} look
 * @param {Changes} changes
 * @returns {Look}
 */
export function edited(look, changes) {
  const edits = {...look.edits};
  for (const [key, value] of Object.entries(changes)) {
    for (const old of Object.keys(edits)) {
      if (old.startsWith(key + ".") || (old === key && value === undefined)) delete edits[old];
    }
    if (value !== undefined) edits[key] = value;
  }
  return {preset: look.preset, edits};
}

export class History {
  /** @param {Look} look */
  constructor(look) {
    /** @type {Mark} */
    this.mark = {looks: [look], index: 0};
    this.gesture = {name: "", at: 0, isDragged: false};
    const endGesture = (/** @type {boolean} */ isDragged) => () => {
      this.gesture = {name: "", at: 0, isDragged};
    };
    addEventListener("pointerdown", endGesture(true), true);
    addEventListener("pointerup", endGesture(false), true);
  }

  get look() {
    return this.mark.looks[this.mark.index];
  }

  /**
   * @param {Look} look
   * @param {string} gesture The control's name.
   */
  push(look, gesture) {
    if (JSON.stringify(look) === JSON.stringify(this.look)) return;
    const {name, at, isDragged} = this.gesture;
    const goesOn = gesture === name && (isDragged || performance.now() - at < GESTURE_MS);
    const looks = [...this.mark.looks.slice(0, this.mark.index + (goesOn ? 0 : 1)), look].slice(-MOST_STEPS);
    this.mark = {looks, index: looks.length - 1};
    this.gesture = {name: gesture, at: performance.now(), isDragged};
  }

  /** @param {number} steps Negative ones undo. */
  canMove(steps) {
    return this.mark.index + steps in this.mark.looks;
  }

  /** @param {number} steps */
  move(steps) {
    if (this.canMove(steps)) this.restore({...this.mark, index: this.mark.index + steps});
  }

  /** @param {Mark} mark */
  restore(mark) {
    this.mark = mark;
    this.gesture.name = "";
  }
}
