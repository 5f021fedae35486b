// A results file that a reload does not lose, since the retests that were typed belong to it.

import { FileField } from "../parts/file-field.js";
import { forget, keep, recall } from "../state/kept.js";

// The tab's storage is small, and what was typed comes first. So only the latest file goes there.
const MOST_BYTES_STORED = 1_000_000;
const files = new Map();

async function store(file, version) {
  forget("file");
  if (file.size > MOST_BYTES_STORED) return;
  const bytes = new Uint8Array(await file.arrayBuffer());
  const content = btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
  keep("file", { version, name: file.name, content });
}

function stored(wanted) {
  const { version, name, content } = recall("file") ?? {};
  if (version !== wanted) return null;
  return new File([Uint8Array.from(atob(content), (letter) => letter.charCodeAt(0))], name);
}

export class KeptFileField extends FileField {
  hold(file) {
    super.hold(file);
    files.set(this.version, file);
    store(file, this.version);
  }

  get typed() {
    return this.version;
  }

  set typed(version) {
    const file = files.get(version) ?? stored(version);
    if (file) files.set(version, file);
    this.display(file, file ? version : "");
    this.showError(
      version && !file ? "The file was not kept through the reload. Choose it again." : "",
    );
  }
}
