// What the pages gain from a script. Each of them is whole as the server sends it.
"use strict";

const PIXELS_PER_POINT = {{ pixels_per_point }};
const LINE_POINTS = 11;
const find = (selector, within = document) => within.querySelector(selector);
const findAll = (selector, within = document) => [...within.querySelectorAll(selector)];
let hasUnsavedInput = false;

function keepTokenOutOfSight() {
  if (new URLSearchParams(location.search).has("token")) history.replaceState(null, "", document.body.dataset.address);
}

function guardForms() {
  for (const form of findAll("form.saving")) {
    form.addEventListener("input", () => { hasUnsavedInput = true; });
    form.addEventListener("submit", (event) => {
      if (form.ariaBusy === "true") event.preventDefault();
      form.ariaBusy = "true";
    });
  }
  addEventListener("pageshow", () => findAll("form.saving").forEach((form) => { form.ariaBusy = null; }));
  for (const select of findAll(".toolbar select")) {
    // Arrow keys change a closed list too, so only a choice with the pointer is sent at once.
    let isByPointer = false;
    select.addEventListener("pointerdown", () => { isByPointer = true; });
    select.addEventListener("keydown", () => { isByPointer = false; });
    select.addEventListener("change", () => isByPointer && select.form.requestSubmit());
  }
}

async function followRun(notice) {
  const line = find("p", notice);
  try {
    const progress = await (await fetch("/progress")).json();
    const hasStopped = (state) => ["failed", "idle"].includes(state);
    if (!progress.pending || hasStopped(progress.state) !== hasStopped(notice.dataset.state)) {
      if (!hasUnsavedInput) return location.replace(document.body.dataset.address);
      line.textContent = progress.pending ? progress.text : notice.dataset.done;
      return find("progress", notice)?.remove();
    }
    if (line.textContent !== progress.text) line.textContent = progress.text;
    if (find("progress", notice)) find("progress", notice).value = progress.share;
  } catch {
    line.textContent = notice.dataset.lost;
  }
  setTimeout(followRun, 600, notice);
}

function takeDroppedFiles(input) {
  const zone = input.closest(".drop");
  const check = () => {
    const bytes = [...input.files].reduce((sum, file) => sum + file.size, 0);
    const isTooMuch = input.files.length > input.dataset.mostFiles || bytes > input.dataset.mostMb * 2 ** 20;
    input.setCustomValidity(isTooMuch ? input.dataset.tooLarge : "");
  };
  input.addEventListener("change", check);
  document.addEventListener("dragover", (event) => { event.preventDefault(); zone.classList.add("over"); });
  document.addEventListener("dragleave", () => zone.classList.remove("over"));
  document.addEventListener("drop", (event) => {
    event.preventDefault();
    zone.classList.remove("over");
    if (!event.dataTransfer.files.length) return;
    input.files = event.dataTransfer.files;
    check();
    input.form.requestSubmit();
  });
}

// Lays a band over a line of a page's picture, as soon as that has a size.
function band(sheet, top, bottom, kind) {
  const image = find("img", sheet), mark = document.createElement("div");
  mark.className = `band ${kind}`;
  sheet.append(mark);
  const place = () => {
    const share = PIXELS_PER_POINT / image.naturalHeight * image.offsetHeight;
    mark.style.top = `${image.offsetTop + top * share}px`;
    mark.style.height = `${((bottom || top + LINE_POINTS) - top + 1) * share}px`;
  };
  const reveal = () => {
    const frame = sheet.closest(".sheets");
    place();
    if (kind === "chosen") frame.scrollTop = sheet.offsetTop + mark.offsetTop - frame.clientHeight / 2;
  };
  new ResizeObserver(place).observe(image);
  if (image.complete && image.naturalHeight) reveal();
  else image.addEventListener("load", reveal, { once: true });
}

function sayIfPictureIsGone(image) {
  const show = (isGone) => { image.hidden = isGone; image.nextElementSibling.hidden = !isGone; };
  image.addEventListener("load", () => show(false));
  image.addEventListener("error", () => show(true));
  if (image.getAttribute("src") && image.complete && !image.naturalHeight && image.loading !== "lazy") show(true);
}

function showPlaces(viewer) {
  const sheet = find(".sheet", viewer), caption = find(".caption", viewer);
  document.addEventListener("click", (event) => {
    const figure = event.target.closest("a.figure");
    if (!figure || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    const { title, place, unit, file, picture, top } = figure.dataset;
    find("a.figure[aria-current]")?.removeAttribute("aria-current");
    figure.setAttribute("aria-current", "true");
    find(".hint", viewer).hidden = true;
    find("b", caption).textContent = title;
    find("span", caption).textContent = unit || "";
    Object.assign(find("a", caption), { href: file, textContent: place });
    caption.hidden = false;
    find(".no-picture", viewer).hidden = Boolean(picture);
    sheet.hidden = !picture;
    find(".band", sheet)?.remove();
    if (picture && find("img", sheet).getAttribute("src") !== picture) find("img", sheet).src = picture;
    if (picture && top) band(sheet, Number(top), 0, "chosen");
  });
}

function checkSumsWhileTyping(form) {
  const summary = find("#sums"), settle = find("button[name=settle]", form);
  const bandOver = (row, kind) => {
    const sheet = find(`.sheet[data-page="${row.dataset.page}"]`);
    if (sheet && row.dataset.top) band(sheet, Number(row.dataset.top), Number(row.dataset.bottom), kind);
  };
  const markPages = () => {
    findAll(".band.failing").forEach((mark) => mark.remove());
    findAll("tr:has([data-mark=total], [data-mark=doubt])", form).forEach((row) => bandOver(row, "failing"));
  };
  let turn = 0, timer;
  const check = async () => {
    const ownTurn = ++turn;
    try {
      const reply = await (await fetch(form.dataset.sums, { method: "POST", body: new URLSearchParams(new FormData(form)) })).json();
      if (ownTurn !== turn) return;
      summary.innerHTML = reply.summary;  // rendered and escaped by the server, as the page is
      findAll("[data-cell]", form).forEach((cell) => { cell.dataset.mark = reply.marks[cell.dataset.cell] || ""; });
      settle.disabled = !reply.may_be_settled;
      markPages();
    } catch {
      summary.textContent = summary.dataset.lost;
    }
  };
  form.addEventListener("input", (event) => {
    if (!event.target.matches(".amount")) return;
    clearTimeout(timer);
    timer = setTimeout(check, 200);
  });
  form.addEventListener("keydown", (event) => {
    if (event.key !== "Enter" || !event.target.matches(".amount")) return;
    const stops = findAll("[data-mark]:not([data-mark='']) .amount, .sign-off input", form);
    stops.find((field) => event.target.compareDocumentPosition(field) & Node.DOCUMENT_POSITION_FOLLOWING)?.focus();
  });
  addEventListener("beforeunload", (event) => {
    const hasTypedFigure = findAll(".amount", form).some((field) => field.value !== field.defaultValue);
    if (hasTypedFigure && form.ariaBusy !== "true") event.preventDefault();
  });
  for (const kind of ["focusin", "click"]) {
    form.addEventListener(kind, (event) => {
      const row = event.target.closest("tr[data-top]");
      if (!row) return;
      find(".band.chosen")?.remove();
      bandOver(row, "chosen");
    });
  }
  if (settle) settle.disabled = !("maySettle" in settle.dataset);
  markPages();
  const first = find("[data-mark=doubt] .amount", form) || find("[data-mark=total] .amount", form);
  if (!find("#refusal, #saved, #progress")) first?.focus();
}

keepTokenOutOfSight();
guardForms();
findAll("#progress").forEach(followRun);
findAll("input[type=file]").forEach(takeDroppedFiles);
findAll(".sheet img").forEach(sayIfPictureIsGone);
findAll("#place").forEach(showPlaces);
findAll("#figures").forEach(checkSumsWhileTyping);
