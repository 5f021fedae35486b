// A file, chosen or dropped.

import { h } from "../core/dom.js";
import { Field } from "../core/fields.js";
import { newToken } from "../state/kept.js";

const prompt = () => ["Drop a file here, or ", h("u", {}, "choose one")];

export class FileField extends Field {
  file = null;
  /** Differs for every file that is taken, even one of the same name. */
  version = "";
  /** Called when the file that was held is replaced or cleared. */
  onRelease = null;

  constructor(name, label, hint, onFile) {
    const control = h("input", { type: "file" });
    const caption = h("span", {}, prompt());
    const shell = h("div", { class: "drop" }, caption, control);
    super(name, label, control, { hint, shell });
    this.caption = caption;

    const take = async (file) => {
      if (!file) return;
      // A copy, so that a report is of the bytes that were decoded, whatever befalls the file.
      const bytes = await file.arrayBuffer().catch(() => null);
      control.value = ""; // or choosing the same file again, once it is mended, would do nothing
      if (!bytes) return this.showError(`“${file.name}” cannot be read. Is it a folder?`);
      if (this.file) this.onRelease?.();
      this.hold(new File([bytes], file.name));
      onFile(this.file);
    };
    control.addEventListener("change", () => take(control.files[0]));
    shell.addEventListener("dragenter", () => shell.classList.add("over"));
    shell.addEventListener("dragleave", () => shell.classList.remove("over"));
    shell.addEventListener("drop", (event) => {
      event.preventDefault();
      shell.classList.remove("over");
      if (event.dataTransfer.files.length > 1) this.showError("Drop one file at a time.");
      else take(event.dataTransfer.files[0]);
    });
  }

  hold(file) {
    this.display(file, newToken());
    this.control.dispatchEvent(new Event("input", { bubbles: true }));
  }

  /** `file` may be null. */
  display(file, version) {
    [this.file, this.version] = [file, version];
    const caption = file ? [h("strong", {}, file.name), h("u", {}, "Choose another")] : prompt();
    this.caption.replaceChildren(...caption);
    this.control.title = file?.name ?? "";
  }

  clear() {
    if (this.file) this.onRelease?.();
    this.display(null, "");
  }

  read() {
    return this.file ?? this.refuse("Choose a file.");
  }
}
