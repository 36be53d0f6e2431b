// A project's page: which cell or finding is chosen, and what a dropped file replaces.
import { Grid } from "./grid.js";
import { acceptFiles, byId, follow, get, replace, tell } from "./server.js";

let sheets = [], files = [], takesMore = true, view = "", asked = 0;
// The key of the chosen question or finding. With none, the grid's cell is chosen, or nothing yet.
let chosen = "", hasCell = false, goesOn = true;

const grid = new Grid(showCell);
grid.onEnter = enterHere;

function enterHere() {
  (byId("here").querySelector("button, input[type=text], select") ?? byId("here")).focus();
}

function markChosen(key) {
  chosen = key;
  for (const own of byId("todo").querySelectorAll("[data-key]")) own.ariaCurrent = String(own.dataset.key === key);
}

async function showHere(query) {
  const mine = ++asked;
  try {
    const answer = await get("here", query);
    if (mine !== asked) return;
    if (answer.at && sheets[answer.at[0]]) {
      if (answer.at[0] !== grid.number) await showSheet(answer.at[0]);
      await grid.goTo(answer.at[1], answer.at[2], true);
    }
    hasCell = Boolean(answer.at) || !query.key;
    replace(byId("here"), answer.html);
  } catch (error) {
    tell(error.message);
  }
}

async function showCell() {
  markChosen("");
  goesOn = false;
  await showHere({ sheet: grid.number, row: await grid.rowNumber(), column: grid.column });
}

function showItem(key) {
  markChosen(key);
  return showHere({ key });
}

function showSheet(number) {
  const sheet = sheets[number], remarks = sheet.remarks.join("; ");
  [...byId("tabs").children].forEach((tab, place) => { tab.ariaPressed = String(place === number); });
  byId("remarks").textContent = sheet.is_used ? remarks && `How it was read: ${remarks}.` : `Not read as a table: ${remarks}.`;
  return grid.show(number, sheet);
}

function showTabs() {
  const hasOneFile = new Set(sheets.map((own) => own.file)).size === 1;
  const focused = [...byId("tabs").children].indexOf(document.activeElement);
  byId("tabs").replaceChildren(...sheets.map((sheet, number) => {
    const name = !sheet.sheet ? sheet.file : hasOneFile ? sheet.sheet : `${sheet.file} [${sheet.sheet}]`;
    const tab = Object.assign(document.createElement("button"), { type: "button", textContent: name });
    tab.classList.toggle("unused", !sheet.is_used);
    tab.addEventListener("click", () => showSheet(number).then(showCell));
    return tab;
  }));
  byId("tabs").children[focused]?.focus();
}

async function onNews(state) {
  files = state.files;
  takesMore = state.takes_more;
  markChosen(chosen);
  if (state.view === view) return;
  const before = sheets[grid.number];
  ({ view, sheets } = state);
  document.querySelector(".sheets").hidden = !sheets.length;
  showTabs();
  const same = sheets.findIndex((own) => own.file === before?.file && own.sheet === before?.sheet);
  if (sheets.length) await showSheet(Math.max(0, same));
  const next = byId("todo").querySelector("[data-key]:not([data-kind=waived], [data-kind=note])");
  if (next && goesOn) await showItem(next.dataset.key);
  else if (chosen && byId(`item-${chosen}`)) await showItem(chosen);
  else if (hasCell && sheets.length) await showCell();
  else replace(byId("here"), "");
  goesOn = !next && !hasCell;
}

byId("todo").addEventListener("click", async (event) => {
  const item = event.target.closest("[data-key]");
  if (!item) return;
  goesOn = false;
  await showItem(item.dataset.key);
  enterHere();
});
byId("here").addEventListener("keydown", (event) => { if (event.key === "Escape") byId("grid").focus(); });
// After a question or a finding is settled, the next one comes up.
document.addEventListener("decided", (event) => { goesOn = event.detail !== "column"; });

function replaced(dropped) {
  const kind = (name) => (/\.(xls[xmb]?|ods|[ct]sv)$/i.test(name) ? "table" : name.split(".").pop().toLowerCase());
  const known = (name) => files.some((own) => own.toLowerCase() === name.toLowerCase());
  const dialog = byId("replacing"), lines = [];
  const choices = dropped.map((file) => {
    const alike = files.filter((own) => kind(own) === kind(file.name) && !dropped.some((it) => it.name === own));
    if (known(file.name) || !alike.length) return null;
    const select = document.createElement("select"), label = document.createElement("label");
    select.append(...alike.map((own) => new Option(`replaces ${own}`, own)));
    if (takesMore) select.append(new Option("is a further file", ""));
    label.append(`${file.name} `, select);
    lines.push(label);
    return select;
  });
  if (!lines.length) return [];
  dialog.querySelector("div").replaceChildren(...lines);
  dialog.returnValue = "";
  dialog.showModal();
  return new Promise((resolve) => {
    dialog.onclose = () => resolve(dialog.returnValue ? choices.map((own) => own?.value) : null);
  });
}

acceptFiles(replaced);
follow(onNews);
