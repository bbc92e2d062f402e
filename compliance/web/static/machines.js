// Conveniences only: every form works without this file.
"use strict";

for (const form of document.querySelectorAll("form[data-drop]")) {
  const input = form.querySelector("input[type=file]");
  const card = form.closest(".card");
  const hasFiles = (event) => event.dataTransfer.types.includes("Files");
  form.querySelector("button").hidden = true;
  input.addEventListener("change", () => input.files.length && form.requestSubmit());
  // After Back the same file must be choosable again.
  window.addEventListener("pageshow", () => (input.value = ""));
  card.addEventListener("dragover", (event) => {
    if (!hasFiles(event)) return;
    event.preventDefault();
    form.classList.add("over");
  });
  card.addEventListener("dragleave", () => form.classList.remove("over"));
  card.addEventListener("drop", (event) => {
    if (!hasFiles(event)) return;
    event.preventDefault();
    form.classList.remove("over");
    input.files = event.dataTransfer.files;
    form.requestSubmit();
  });
}

for (const ticks of document.querySelectorAll("[data-ticks]")) {
  ticks.hidden = false;
  ticks.addEventListener("click", (event) => {
    if (!event.target.value) return;
    for (const box of ticks.closest(".card").querySelectorAll("[type=checkbox][name$='.chosen']")) {
      box.checked = event.target.value === "all";
    }
  });
}
