// The day's files.

import { buttonFor, html } from "../../report/drawing.js";
import { capitalised } from "../../report/lists.js";
import { change, current, dayPath } from "../current.js";
import { confirmed, tell } from "../notices.js";
import { field, menu, panel, sideButton } from "../parts.js";

// Returns what there is to say of files whose place was taken.
export async function upload(files, role = "auto") {
  const replaced = [];
  for (const file of files) {
    const before = current.day.files;
    const { files: after } = await change("PUT", `/files/${role}`, file, { query: { name: file.name } });
    for (const [each, { name }] of Object.entries(before))
      if (after[each]?.name !== name)
        replaced.push(`${file.name} was taken for “${current.setup.roles[each]}”, in place of ${name}.`);
  }
  return replaced.join("\n");
}

export function filePicker(words, take, attributes = {}) {
  const input = html("input", { type: "file", hidden: "", ...attributes });
  input.onchange = () => {
    const files = [...input.files];
    input.value = "";
    if (files.length) take(files);
  };
  return html(
    "span",
    {},
    input,
    sideButton(words, () => input.click()),
  );
}

export function dropZone(take) {
  const zone = html(
    "div",
    { class: "drop" },
    "Drop a workbook or CSV files here, or ",
    filePicker("Choose files", take, { multiple: "" }),
  );
  zone.ondragover = () => zone.classList.add("over");
  zone.ondragleave = () => zone.classList.remove("over");
  zone.ondrop = ({ dataTransfer }) => {
    zone.classList.remove("over");
    if (dataTransfer.files.length) take([...dataTransfer.files]);
  };
  return zone;
}

export function fileItem([role, { name, edited }]) {
  const remove = async () => {
    if (edited && !(await confirmed(`Remove ${name}, with the corrections that you made here?`, "Remove"))) return;
    await change("DELETE", `/files/${role}`);
  };
  return html(
    "li",
    {},
    `${capitalised(current.setup.roles[role])}: `,
    html("a", { href: dayPath(`/files/${role}`), download: "" }, html("bdi", {}, name)),
    edited ? ", with your corrections " : " ",
    buttonFor("Remove", remove, { class: "plain", "aria-label": `Remove ${name}` }),
  );
}

export function filesPanel() {
  const roles = Object.entries(current.setup.roles).filter(([role]) => role !== "progress");
  const role = menu(
    [["auto", "Tell from the file"], ...roles.map(([name, words]) => [name, capitalised(words)])],
    "auto",
    () => {},
  );
  return panel(
    "Files",
    html("ul", { class: "files" }, ...Object.entries(current.day.files).map(fileItem)),
    dropZone((files) => upload(files, role.value).then((words) => words && tell(words))),
    field("What the next file holds", role),
  );
}
