// The presets and the tone maps, each as a thumbnail of what choosing it would give.

import {add, find} from "../page/dom.js";
import {edited} from "./history.js";
import {Refusal, askForPicture} from "./server.js";

/**
 * @typedef {import("./server.js").Look} Look
 * @typedef {object} Tile
 * @property {HTMLButtonElement} button
 * @property {() => Look} look
 * @property {() => boolean} isChosen
 * @property {string} drawn The request that its picture came from.
 */

export class Looks {
  /**
   * @param {import("./server.js").Opening} opening
   * @param {import("./editor.js").Editor} editor
   */
  constructor(opening, editor) {
    this.editor = editor;
    this.root = find(document, "#looks");
    /** @type {Tile[]} */
    this.tiles = [];
    /** @type {Set<Element>} */
    this.inSight = new Set();
    this.isDrawing = false;

    const presets = this.addGrid("Presets");
    for (const preset of ["", ...opening.presets]) {
      const look = () => ({...editor.look, preset});
      this.addTile(presets, preset || "as started", look, () => editor.look.preset === preset);
    }
    const tonemaps = this.addGrid("Tone maps");
    for (const name of opening.tonemaps) {
      const look = () => edited(editor.look, {"tonemap.operator": name, "tonemap.enabled": true});
      this.addTile(tonemaps, name, look, () => editor.state?.values["tonemap.operator"] === name);
    }

    const watcher = new IntersectionObserver((entries) => {
      for (const {target, isIntersecting} of entries) this.inSight[isIntersecting ? "add" : "delete"](target);
      this.drawStale();
    });
    for (const {button} of this.tiles) watcher.observe(button);
    editor.onChange.push(() => {
      for (const {button, isChosen} of this.tiles) button.setAttribute("aria-pressed", String(isChosen()));
      this.drawStale();
    });
    this.root.addEventListener("keydown", (event) => {
      const steps = {ArrowLeft: -1, ArrowRight: 1, ArrowUp: -2, ArrowDown: 2}[event.key];
      if (!steps) return;
      event.preventDefault();
      this.tiles[this.tiles.findIndex(({button}) => button === event.target) + steps]?.button.focus();
    });
  }

  /** @param {string} title */
  addGrid(title) {
    add(this.root, "h3", title);
    return add(this.root, "div", "", {"class": "tiles", "role": "group", "aria-label": title});
  }

  /**
   * @param {HTMLElement} grid
   * @param {string} name
   * @param {() => Look} look
   * @param {() => boolean} isChosen
   */
  addTile(grid, name, look, isChosen) {
    const button = add(grid, "button", "", {"data-name": name});
    add(button, "canvas", "", {width: "0", height: "0"});
    add(button, "span", name);
    button.addEventListener("click", () => this.editor.choose(look(), `look ${name}`));
    this.tiles.push({button, look, isChosen, drawn: ""});
  }

  // One at a time, and only while the large picture has all that it needs.
  async drawStale() {
    const wishOf = (/** @type {Tile} */ tile) => ({...tile.look(), frame: this.editor.frame});
    if (this.isDrawing || !this.editor.isAtRest) return;
    const shown = this.tiles.filter(({button}) => this.inSight.has(button));
    const tile = shown.find((each) => each.drawn !== JSON.stringify(wishOf(each)));
    if (!tile) return;
    this.isDrawing = true;
    const wish = wishOf(tile);
    const answer = await askForPicture({...wish, kind: "thumbnail"}).catch((/** @type {Error} */ error) => error);
    this.isDrawing = false;
    if (answer instanceof Error && !(answer instanceof Refusal)) return;
    tile.drawn = JSON.stringify(wish);
    const canvas = /** @type {HTMLCanvasElement} */ (find(tile.button, "canvas"));
    tile.button.title = answer instanceof Error ? answer.message : "";
    canvas.width = 0;
    if (!(answer instanceof Error)) {
      const {image, state} = answer;
      Object.assign(canvas, {width: Math.round(image.width * state.pixelAspect), height: image.height});
      canvas.getContext("2d")?.drawImage(image, 0, 0, canvas.width, canvas.height);
      image.close();
    }
    this.drawStale();
  }
}
