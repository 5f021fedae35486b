// The form that gives a run an instrument's export of one round.

import { SelectField } from "../core/choices.js";
import { TextField } from "../core/fields.js";
import { Form } from "../core/form.js";
import { RUN_OPTIONS } from "../files/options.js";
import { FileReading } from "../files/reading.js";
import { FileField } from "../parts/file-field.js";

const FIRST = { route: "results", verb: "Decode the export", options: [] };
const LATER = { route: "retests", verb: "Read the export", options: ["target", "round"] };

/** A file that is awaited is sent as soon as it is dropped. Any other is worth a note first. */
export function uploadForm(session, round) {
  const { route, verb, options } = round === 1 ? FIRST : LATER;
  const { targets, pools } = session.run;
  const known = { targets: Object.keys(targets), rounds: [String(round)] };
  const reading = new FileReading([...options, "others", ...RUN_OPTIONS], known);
  const isAwaited = () => session.run.status.startsWith("awaiting") && session.run.round === round;
  const file = new FileField("file", `Export of round ${round}`, null, (taken) =>
    isAwaited() ? form.submit() : reading.look(taken),
  );
  reading.belongTo(file);
  const note = new TextField("note", "Note", { placeholder: "Optional: why it was repeated" });
  const numbers = Array.from({ length: pools.at(-1).plate }, (_, index) => String(index + 1));
  const plates = [["", "Automatic"], ...numbers.map((number) => [number, `Plate ${number}`])];
  const plate = new SelectField("plate_number", "The export is of", plates);
  plate.element.hidden = round > 1 || numbers.length === 1;

  async function send() {
    const taken = file.read();
    // Naming the awaited round would tell the service that a file which it has seen is a new test.
    const earlier = round > 1 && round < session.run.round ? round : null;
    const fields = {
      round: earlier,
      ...reading.read(),
      note: note.value,
      plate_number: plate.value,
    };
    await reading.follow(taken, session.post(route, fields, taken));
    if (file.file === taken) {
      file.clear();
      reading.look(null);
    }
    [note.value, plate.value] = ["", ""];
    session.onRun();
  }

  const children = [plate.element, file.element, note.element, reading.element];
  const form = new Form(verb, send, children, { fallback: () => file });
  form.element.classList.replace("card", "upload");
  return { element: form.element, preview: reading.preview };
}
