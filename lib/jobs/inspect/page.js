const split = /** @type {HTMLInputElement} */ (document.getElementById("split"));
const compare = /** @type {HTMLElement} */ (split.parentElement);
const showSplit = () => compare.style.setProperty("--split", split.value + "%");
split.addEventListener("input", showSplit);
showSplit();
