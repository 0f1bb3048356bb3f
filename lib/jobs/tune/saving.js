// Saving, and the ways to take the preset along as text.

import {find} from "../page/dom.js";
import {Refusal, ask} from "./server.js";

const COPIED_MS = 1500;

/** @param {string} selector */
export function openDialog(selector) {
  /** @type {HTMLDialogElement} */ (find(document, selector)).showModal();
}

/** @param {Element} button */
function copyFor(button) {
  const source = /** @type {HTMLTextAreaElement} */ (find(document, button.getAttribute("data-copies") ?? ""));
  source.select();
  // If the browser refuses, the text is selected at least.
  navigator.clipboard.writeText(source.value).then(() => {
    button.classList.add("copied");
    setTimeout(() => button.classList.remove("copied"), COPIED_MS);
  }, () => source.focus());
}

export class Saver {
  /**
   * @param {import("./server.js").Opening} opening
   * @param {import("./editor.js").Editor} editor
   * @param {(message: string) => void} notify
   */
  constructor(opening, editor, notify) {
    this.editor = editor;
    this.notify = notify;
    this.start = opening.start;
    this.saved = opening.saved;
    this.button = find(document, "#save");
    this.button.title = `Write ${opening.output} (Ctrl+S)`;

    for (const element of document.querySelectorAll(".output")) element.textContent = opening.output;
    find(document, "#command").textContent = opening.command;
    for (const button of document.querySelectorAll("[data-copies]"))
      button.addEventListener("click", () => copyFor(button));
    this.button.addEventListener("click", () => this.save("save"));
    find(document, "#overwrite").addEventListener("click", () => this.save("overwrite"));
    find(document, "#show-preset").addEventListener("click", () => openDialog("#batch"));
    editor.onChange.push(() => this.refresh());
    addEventListener("beforeunload", (event) => {
      if (this.text() === (this.saved ?? this.start)) return;
      event.preventDefault();
      event.returnValue = true;
    });
  }

  // Of the picture that is shown.
  text() {
    return this.editor.state?.preset ?? this.start;
  }

  refresh() {
    const isSaved = this.text() === this.saved;
    this.button.textContent = isSaved ? "Saved" : "Save";
    this.button.classList.toggle("unsaved", !isSaved);
    for (const area of document.querySelectorAll("textarea.preset")) {
      if (area.textContent !== this.text()) area.textContent = this.text();
    }
  }

  /** @param {"save" | "overwrite"} how */
  async save(how) {
    // A value that is still being typed counts, and one that is refused does not.
    const focused = /** @type {HTMLInputElement} */ (document.activeElement);
    if (focused.type === "text") {
      focused.blur();
      focused.focus();
    }
    await this.editor.checked();
    try {
      const answer = await ask(how, this.editor.look);
      if (answer.hasChangedOnDisk) openDialog("#conflict");
      this.saved = answer.saved ?? this.saved;
      this.refresh();
    } catch (error) {
      if (error instanceof Refusal) this.notify(`Not saved. ${error.message}`);
    }
  }
}
