// The look that is being made, and the asking for its pictures: previews while it changes, and then the exact one.

import {History, edited} from "./history.js";
import {NoAnswer, Refusal, askForPicture} from "./server.js";

/**
 * @typedef {import("./server.js").Look} Look
 * @typedef {import("./server.js").Picture & {isExact: boolean, isLatest: boolean}} Arrival
 * @typedef {{mark: import("./history.js").Mark, frame: number, view: string}} Wish
 */

// The exact picture is asked for once nothing has changed for this long.
const REST_MS = 120;
// A change waits this long for a preview that is under way. If it cancelled each one, a drag would show nothing.
const PATIENCE_MS = 500;
const RETRY_MS = 500;

export class Editor {
  /** @param {import("./server.js").Opening} opening */
  constructor(opening) {
    this.history = new History(opening.look);
    this.frame = opening.frame;
    this.view = "";
    this.scope = "histogram";
    /** @type {import("./server.js").State | undefined} Of the last picture. */
    this.state = undefined;
    /** @type {{cause: string, message: string} | undefined} Why the last change was taken back. */
    this.refusal = undefined;
    this.isAtRest = false;
    /** @type {((arrival: Arrival) => void)[]} */
    this.onPicture = [];
    /** @type {(() => void)[]} For all else that is shown of it. */
    this.onChange = [];

    this.cause = "";
    this.changes = 0;
    this.shown = 0;
    this.lastGood = this.wish();
    /** @type {number | undefined} When the preview that is under way was asked for. */
    this.previewedAt = undefined;
    this.timer = 0;
  }

  get look() {
    return this.history.look;
  }

  /**
   * @param {import("./history.js").Changes} changes
   * @param {string} cause The control beside which a refusal is shown.
   */
  edit(changes, cause) {
    this.choose(edited(this.look, changes), cause);
  }

  /**
   * @param {Look} look
   * @param {string} cause
   */
  choose(look, cause) {
    this.history.push(look, cause);
    this.changed(cause);
  }

  /** @param {number} steps Negative ones undo. */
  travel(steps) {
    this.history.move(steps);
    this.changed("history");
  }

  /** @param {{frame?: number, view?: string, scope?: string}} choice */
  show(choice) {
    Object.assign(this, choice);
    this.changed(Object.keys(choice)[0]);
  }

  /** @param {string} cause */
  changed(cause) {
    this.cause = cause;
    this.refusal = undefined;
    this.again();
  }

  again() {
    this.changes++;
    this.isAtRest = false;
    const waited = performance.now() - (this.previewedAt ?? -Infinity);
    if (waited < PATIENCE_MS) {
      this.later("preview", PATIENCE_MS - waited);
    } else {
      this.request("preview");
    }
    this.tell();
  }

  tell() {
    for (const listener of this.onChange) listener();
  }

  // Waits until the look as it is has given a picture, or has been taken back.
  async checked() {
    while (this.history.mark !== this.lastGood.mark) await new Promise((resolve) => setTimeout(resolve, REST_MS));
  }

  /** @returns {Wish} */
  wish() {
    return {mark: this.history.mark, frame: this.frame, view: this.view};
  }

  /**
   * @param {"preview" | "exact"} kind
   * @param {number} delay
   */
  later(kind, delay) {
    clearTimeout(this.timer);
    this.timer = window.setTimeout(() => this.request(kind), delay);
  }

  /** @param {"preview" | "exact"} kind */
  async request(kind) {
    clearTimeout(this.timer);
    const change = this.changes;
    const wish = this.wish();
    const askedAt = performance.now();
    if (kind === "preview") this.previewedAt = askedAt;
    const answer = await askForPicture({...this.look, frame: wish.frame, view: wish.view, scope: this.scope, kind})
      .catch((/** @type {Error} */ error) => error);
    const isLatest = change === this.changes;
    if (this.previewedAt === askedAt) {
      this.previewedAt = undefined;
      if (!isLatest) this.request("preview");
    }

    if (answer instanceof Error) {
      if (!isLatest) return;
      if (answer instanceof NoAnswer) {
        this.later(kind, RETRY_MS);
      } else {
        this.takeBack(answer instanceof Refusal ? answer.message : `This browser cannot show the picture: ${answer}`);
      }
    } else if (change < this.shown) {
      answer.image.close();
    } else {
      this.shown = change;
      this.lastGood = wish;
      this.state = answer.state;
      this.isAtRest = isLatest && kind === "exact";
      if (isLatest && kind === "preview") this.later("exact", REST_MS);
      for (const listener of this.onPicture) listener({...answer, isExact: kind === "exact", isLatest});
      this.tell();
    }
  }

  /** @param {string} message */
  takeBack(message) {
    // The matte that was being shown may be the one that has just gone.
    if (this.view.includes(":") && this.cause !== "view") {
      this.view = "";
      this.again();
      return;
    }
    this.refusal = {cause: this.cause, message};
    const {mark, frame, view} = this.lastGood;
    if (mark === this.history.mark && frame === this.frame && view === this.view) {
      // There is nothing to go back to.
      this.isAtRest = true;
      this.tell();
      return;
    }
    this.history.restore(mark);
    Object.assign(this, {frame, view});
    this.again();
  }
}
