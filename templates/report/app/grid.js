// A sheet as a grid. Only the rows in sight are fetched and drawn, so its size does not matter.
import { byId, get } from "./server.js";

const ROW = 26, HEAD = 62, LEAD = 150, PAGE = 100, SPARE = 6;
const FIGURE = /^[-+]?[\d.,]+(e[-+]?\d+)? ?%?$/i;
const READ = ["failure mode", "entry", "header"];

function letters(column) {
  return (column > 25 ? letters(Math.floor(column / 26) - 1) : "") + String.fromCharCode(65 + column % 26);
}

function made(text, className, role, first = "") {
  const element = Object.assign(document.createElement("div"), { className, title: text });
  element.setAttribute("role", role);
  if (first) element.append(Object.assign(document.createElement("b"), { textContent: first }));
  element.append(text);
  return element;
}

export class Grid {
  // The row's place among those that hold something is -1 for the columns' heads.
  index = 0;
  column = 0;
  #element = byId("grid");
  #pages = new Map();
  #sheet = null;
  #widths = [];
  #draws = 0;

  constructor(onChoose) {
    this.onChoose = onChoose;
    this.#element.addEventListener("scroll", () => this.draw());
    new ResizeObserver(() => this.draw()).observe(this.#element);
    this.#element.addEventListener("keydown", (event) => this.#onKey(event));
    this.#element.addEventListener("click", (event) => {
      const cell = event.target.closest("[data-column]");
      if (cell) this.choose(Number(cell.parentElement.dataset.index), Number(cell.dataset.column));
    });
  }

  show(number, sheet) {
    if (number !== this.number) {
      this.index = this.column = 0;
      this.#element.scrollTo(0, 0);
    }
    this.number = number;
    this.#sheet = sheet;
    this.#pages = new Map();
    this.#widths = sheet.lengths.map((length) => Math.min(240, Math.max(104, 7 * length + 16)));
    this.#element.style.setProperty("--columns", [LEAD, ...this.#widths].map((own) => `${own}px`).join(" "));
    this.#element.ariaRowCount = sheet.count + 1;
    byId("body").style.height = `${sheet.count * ROW}px`;
    return this.draw();
  }

  async rowNumber() {
    return this.index < 0 ? 0 : (await this.#row(this.index))?.[0] ?? 0;
  }

  goTo(index, column, isCentred = false) {
    const element = this.#element;
    this.index = Math.max(-1, Math.min(index, this.#sheet.count - 1));
    this.column = Math.max(0, Math.min(column, this.#widths.length - 1));
    const top = this.index * ROW, room = element.clientHeight - HEAD - ROW;
    if (this.index >= 0 && (top < element.scrollTop || top > element.scrollTop + room)) {
      element.scrollTop = isCentred ? top - room / 2 : top < element.scrollTop ? top : top - room;
    }
    const left = this.#widths.slice(0, this.column).reduce((sum, own) => sum + own, 0);
    const least = left + LEAD + this.#widths[this.column] - element.clientWidth;
    element.scrollLeft = Math.min(left, Math.max(element.scrollLeft, least));
    return this.draw();
  }

  async choose(index, column) {
    await this.goTo(index, column);
    return this.onChoose();
  }

  async draw() {
    if (!this.#sheet) return;
    const { scrollTop, clientHeight } = this.#element, mine = ++this.#draws;
    const first = Math.max(0, Math.floor(scrollTop / ROW) - SPARE);
    const end = Math.min(this.#sheet.count, Math.ceil((scrollTop + clientHeight) / ROW) + SPARE);
    const rows = await Promise.all(Array.from({ length: end - first }, (_, n) => this.#row(first + n)));
    if (mine !== this.#draws) return;
    const inSight = rows[this.index - first] ?? rows[Math.min(SPARE, rows.length - 1)];
    const readings = this.#widths.map((_, column) => this.#reading(column, inSight?.[0] ?? 0));
    byId("head").dataset.index = -1;
    byId("head").replaceChildren(
      made(this.#sheet.is_used ? "read as" : "", "lead", "columnheader", "\u00a0"),
      ...readings.map((own, column) => this.#placed(
        made(own?.words || (this.#sheet.is_used ? "not used" : ""), own?.words ? "" : "unused", "columnheader", letters(column)), -1, column)),
    );
    byId("body").replaceChildren(...rows.flatMap((row, n) => (row ? [this.#line(row, first + n, readings)] : [])));
  }

  #reading(column, row) {
    const having = this.#sheet.tables.filter((own) => column in own.columns);
    return (having.findLast((own) => own.first_row <= row) ?? having[0])?.columns[column];
  }

  #line([number, role, texts, marks], index, readings) {
    const line = made("", role === "header" ? "header" : READ.includes(role) ? "" : "aside", "row");
    const isTitle = !READ.includes(role) && texts.filter(Boolean).length === 1;
    line.dataset.index = index;
    line.ariaRowIndex = index + 2;
    line.style.top = `${index * ROW}px`;
    line.append(made(role || "in no table", "lead", "rowheader", String(number)));
    readings.forEach((reading, column) => {
      const text = texts[column] ?? "", cell = made(text, reading?.words ? "" : "unused", "gridcell");
      cell.classList.toggle("figures", FIGURE.test(text));
      cell.classList.toggle("spills", isTitle && text !== "");
      if (marks[column]) cell.dataset.mark = cell.ariaDescription = marks[column];
      line.append(this.#placed(cell, index, column));
    });
    return line;
  }

  #placed(cell, index, column) {
    cell.dataset.column = column;
    if (index === this.index && column === this.column) {
      cell.ariaSelected = "true";
      cell.id = `cell-${index}-${column}`;
      this.#element.setAttribute("aria-activedescendant", cell.id);
    }
    return cell;
  }

  async #row(index) {
    const page = Math.floor(index / PAGE), pages = this.#pages;
    if (!pages.has(page)) {
      const asked = get("rows", { sheet: this.number, start: page * PAGE, count: PAGE });
      pages.set(page, asked.catch(() => { pages.delete(page); return { rows: [] }; }));
    }
    return (await pages.get(page)).rows[index % PAGE];
  }

  #onKey(event) {
    const { index, column } = this, screen = Math.floor(this.#element.clientHeight / ROW) - 3;
    const target = {
      ArrowUp: [event.ctrlKey ? 0 : index - 1, column],
      ArrowDown: [event.ctrlKey ? Infinity : index + 1, column],
      ArrowLeft: [index, column - 1],
      ArrowRight: [index, column + 1],
      PageUp: [Math.max(0, index - screen), column],
      PageDown: [index + screen, column],
      Home: [event.ctrlKey ? 0 : index, 0],
      End: [event.ctrlKey ? Infinity : index, Infinity],
      Enter: [index, column],
    }[event.key];
    if (!target || event.altKey) return;
    event.preventDefault();
    const chosen = this.choose(...target);
    if (event.key === "Enter") chosen.then(() => this.onEnter());
  }
}
