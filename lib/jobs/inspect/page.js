import {find} from "../page/dom.js";
import {Wipe} from "../page/wipe.js";

new Wipe(find(document, "#compare"), ["Before", "After"]).slider.id = "split";
