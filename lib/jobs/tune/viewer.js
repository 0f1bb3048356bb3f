// All that is shown of the picture besides the controls: the stage, the views, the frames, the scope and the status.

import {add, find} from "../page/dom.js";
import {entriesOf} from "./entries.js";
import {Refusal, ask, askForPicture} from "./server.js";

// How often the program is asked what it is doing, which also tells whether it is still there.
const STATUS_MS = 400;
const STATUS_AT_REST_MS = 2000;

export class Viewer {
  /**
   * @param {import("./server.js").Opening} opening
   * @param {import("./editor.js").Editor} editor
   * @param {import("./stage.js").Stage} stage
   * @param {(message: string) => void} notify
   */
  constructor(opening, editor, stage, notify) {
    this.opening = opening;
    this.editor = editor;
    this.stage = stage;
    this.notify = notify;
    this.views = /** @type {HTMLSelectElement} */ (find(document, "#view"));
    this.frames = /** @type {HTMLInputElement} */ (find(document, "#frame"));
    this.status = find(document, "#status");
    // The request that the wipe's other picture is from, or is on its way from.
    this.startWish = "";
    this.triedView = 0;

    this.frames.max = String(opening.frames.length - 1);
    find(document, "#frames").hidden = opening.frames.length === 1;
    this.frames.addEventListener("input", () => editor.show({frame: this.frames.valueAsNumber}));
    this.views.addEventListener("change", () => editor.show({view: this.views.value}));
    const scopes = /** @type {HTMLSelectElement} */ (find(document, "#scope select"));
    scopes.addEventListener("change", () => editor.show({scope: scopes.value}));
    const backdrops = /** @type {HTMLSelectElement} */ (find(document, "#backdrop"));
    backdrops.addEventListener("change", () => {
      stage.backdrop = backdrops.value;
      stage.draw();
    });
    find(document, "#wipe").addEventListener("click", () => this.toggleWipe());
    find(document, "#zoom").addEventListener("click", () => stage.toggleZoom());
    editor.onPicture.push((arrival) => this.take(arrival));
    editor.onChange.push(() => this.refresh());
    this.watchStatus();
  }

  /** @param {import("./editor.js").Arrival} arrival */
  take({image, state, isExact}) {
    this.stage.show("picture", {image, state});
    // The program draws it from numbers alone.
    find(document, "#scope div").innerHTML = state.scope;
    find(document, "#scope").classList.toggle("tall", this.editor.scope !== "histogram");
    this.status.textContent = isExact ?
      `${state.width} × ${state.height}     ${(100 * state.clipped).toFixed(1)}% clipped     exact` : "preview";
    find(document, "#backdrop").hidden = !state.hasHoles;
    if (!isExact) return;
    const warnings = find(document, "#warnings");
    warnings.hidden = state.warnings.length === 0;
    find(warnings, "summary").textContent = `${state.warnings.length} warning${state.warnings.length > 1 ? "s" : ""}`;
    find(warnings, "ul").replaceChildren();
    for (const warning of state.warnings) add(find(warnings, "ul"), "li", warning);
  }

  refresh() {
    const {frame, view, state, isAtRest} = this.editor;
    this.stage.root.setAttribute("aria-busy", String(!isAtRest));
    this.frames.valueAsNumber = frame;
    const paths = [this.opening.frames[frame], this.opening.output];
    const names = paths.map((path) => path.split("/").pop());
    Object.assign(find(document, "#title"), {textContent: names.join(" → "), title: paths.join(" → ")});
    document.title = `${names[0]} - hdrgrade`;
    const mattes = state ? entriesOf(state, "mattes") : [];
    const views = ["", ...this.opening.views.flatMap((name) =>
      name.endsWith(":NAME") ? mattes.map((matte) => name.replace("NAME", matte)) : name)];
    if (String(views) !== String([...this.views.options].map(({value}) => value))) {
      this.views.replaceChildren();
      for (const value of views) add(this.views, "option", value.replace(/_/g, " ") || "The grade", {value});
    }
    this.views.value = view;
    this.views.classList.toggle("other", view !== "");
    this.fetchStart();
  }

  stepView() {
    // One that the file has no passes for is taken back, and must not stand in the way of the rest.
    const {options, selectedIndex} = this.views;
    const last = this.editor.refusal?.cause === "view" ? this.triedView : selectedIndex;
    this.triedView = (last + 1) % options.length;
    this.editor.show({view: options[this.triedView].value});
  }

  /** @param {number} steps */
  stepFrame(steps) {
    if (this.editor.frame + steps in this.opening.frames) this.editor.show({frame: this.editor.frame + steps});
  }

  toggleWipe() {
    const wipe = this.stage.wipe.root;
    wipe.hidden = !wipe.hidden;
    find(document, "#wipe").setAttribute("aria-pressed", String(!wipe.hidden));
    this.stage.draw();
    this.fetchStart();
  }

  // The start may have no such matte, and is then shown as it is graded.
  async fetchStart() {
    const {frame, view, isAtRest} = this.editor;
    const wish = {preset: "", edits: {}, frame, view: view.includes(":") ? "" : view};
    const text = JSON.stringify(wish);
    if (this.stage.wipe.root.hidden || !isAtRest || text === this.startWish) return;
    this.startWish = text;
    const answer = await askForPicture({...wish, kind: "start"}).catch((/** @type {Error} */ error) => error);
    if (text !== this.startWish) return;
    if (answer instanceof Refusal) {
      this.notify(`The start cannot be shown: ${answer.message}`);
    } else if (answer instanceof Error) {
      this.startWish = "";
    }
    this.stage.show("start", answer instanceof Error ? undefined : answer);
  }

  async watchStatus() {
    for (let rested = 0; ; rested += STATUS_MS) {
      await new Promise((resolve) => setTimeout(resolve, STATUS_MS));
      if (this.editor.isAtRest && rested < STATUS_AT_REST_MS) continue;
      rested = 0;
      const {step = "", share = 0} = await ask("status").catch(() => ({}));
      if (step && !this.editor.isAtRest)
        this.status.textContent = `${step.replace(/_/g, " ")}… ${share > 0 ? Math.round(100 * share) + "%" : ""}`;
    }
  }
}
