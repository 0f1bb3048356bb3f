// The line between two pictures, which the pointer or the arrow keys move. Its styles are in widgets.css.

export class Wipe {
  /**
   * It covers `box`, whose `--split` property follows it.
   * @param {HTMLElement} box
   * @param {string[]} names Of the picture on the left, and the one on the right.
   * @param {() => void} onMove
   */
  constructor(box, names, onMove = () => {}) {
    this.root = box.appendChild(document.createElement("div"));
    this.root.className = "wipe";
    for (const name of names) this.root.appendChild(document.createElement("span")).textContent = name;
    this.slider = this.root.appendChild(document.createElement("input"));
    Object.assign(this.slider, {type: "range", name: "split", min: "0", max: "100", step: "0.5", value: "50"});
    this.slider.setAttribute("aria-label", `Split between ${names.join(" and ").toLowerCase()}`);
    const show = () => box.style.setProperty("--split", this.slider.value + "%");
    this.slider.addEventListener("input", show);
    this.slider.addEventListener("input", onMove);
    show();
  }

  // How much of the width the left picture has.
  get share() {
    return this.slider.valueAsNumber / 100;
  }
}
