// Fold and search the fault trees. Only what is unfolded exists, however large a tree is.
for (const panel of document.querySelectorAll(".tree")) {
  const PAGE = 8, FIRST_WIDTH = 10, PRINTED_LINES = 400, MOST_WIDTH = 200, DEEPEST = 12;
  const nodes = JSON.parse(panel.querySelector("script").textContent).map(
    ([name, kind, caption, source, inputs]) => ({ name, kind, caption, source, inputs, words: name.toLowerCase() }),
  );
  const top = nodes.length - 1;
  const canvas = panel.querySelector(".canvas");
  const search = panel.querySelector("input");
  const status = panel.querySelector("[role=status]");
  // A shared gate is a twig of its own wherever it appears. `first` is its first input on show.
  const twig = (id) => ({ id, open: false, first: 0, twigs: new Map() });
  let root = twig(top), zoom = null, matches = [], current = -1, parents = null;

  function inputOf(parent, position) {
    if (!parent.twigs.has(position)) parent.twigs.set(position, twig(nodes[parent.id].inputs[position]));
    return parent.twigs.get(position);
  }

  function onShow(parent) {
    const count = Math.min(PAGE, nodes[parent.id].inputs.length - parent.first);
    return Array.from({ length: count }, (_, n) => inputOf(parent, parent.first + n));
  }

  function action(name, change) {
    return { name, kind: "more", classes: "", below: [], act: () => { change(); render(); } };
  }

  function shapeOf(own, wanted) {
    const node = nodes[own.id], count = node.inputs.length;
    const classes = `${wanted.has(own.id) ? "match" : ""} ${own.id === matches[current] ? "current" : ""}`;
    const shape = { ...node, classes, below: [], folded: own.open ? 0 : count };
    if (count) shape.act = action("", () => { own.open = !own.open; }).act;
    if (count && own.open) {
      const later = count - own.first - PAGE;
      if (own.first) shape.below.push(action(`◀ ${own.first} earlier`, () => { own.first -= PAGE; }));
      shape.below.push(...onShow(own).map((below) => shapeOf(below, wanted)));
      if (later > 0) shape.below.push(action(`${later} more ▶`, () => { own.first += PAGE; }));
    }
    return shape;
  }

  function render() {
    let shape = shapeOf(root, new Set(matches));
    if (root.id !== top) shape = { ...action("▲ Back to the top", () => start(FIRST_WIDTH)), below: [shape] };
    const { svg, width, height } = drawTree(shape);
    const scale = zoom ?? Math.max(0.72, Math.min(1, (canvas.clientWidth - 4) / width));
    svg.setAttribute("width", width * scale);
    svg.setAttribute("height", height * scale);
    canvas.dataset.scale = scale;
    canvas.replaceChildren(svg);
  }

  // Unfold level by level, as far as the drawing stays so many boxes wide.
  function start(room) {
    root = twig(top);
    let width = 1, level = [root];
    for (let depth = 0; depth < DEEPEST && level.length; depth++) {
      level = level.flatMap((own) => {
        const count = Math.min(PAGE + 1, nodes[own.id].inputs.length);
        own.open = count > 0 && (own === root || width + count - 1 <= room);
        width += own.open ? count - 1 : 0;
        return own.open ? onShow(own) : [];
      });
    }
  }

  function pathTo(id) {
    if (!parents) {
      parents = new Map([[top, null]]);
      for (const parent of parents.keys()) {
        nodes[parent].inputs.forEach((input, position) => parents.has(input) || parents.set(input, [parent, position]));
      }
    }
    const path = [];
    for (let step = parents.get(id); step && path.length < DEEPEST; step = parents.get(step[0])) path.unshift(step);
    return path;
  }

  function reveal(id) {
    const path = pathTo(id);
    if (root.id !== (path[0]?.[0] ?? top)) root = twig(path[0]?.[0] ?? top);
    let own = root;
    for (const [, position] of path) {
      Object.assign(own, { open: true, first: position - (position % PAGE) });
      own = inputOf(own, position);
    }
  }

  function centre(selector) {
    const target = canvas.querySelector(selector)?.getBoundingClientRect();
    const frame = canvas.getBoundingClientRect();
    if (target) canvas.scrollBy(target.x - frame.x - (frame.width - target.width) / 2, target.y - frame.y - frame.height / 3);
  }

  function showMatch(index) {
    current = matches.length ? index % matches.length : -1;
    if (matches.length) reveal(matches[current]);
    status.textContent = matches.length ? `${current + 1} of ${matches.length}` : search.value.trim() && "No match";
    render();
    centre(".current");
  }

  search.addEventListener("input", () => {
    const wanted = search.value.trim().toLowerCase();
    matches = wanted ? [...nodes.keys()].filter((id) => nodes[id].words.includes(wanted)) : [];
    showMatch(0);
  });
  search.addEventListener("keydown", (key) => key.key === "Enter" && showMatch(current + 1));
  const changes = {
    unfold: () => start(MOST_WIDTH),
    fold: () => { root = twig(top); },
    smaller: () => { zoom = canvas.dataset.scale / 1.25; },
    larger: () => { zoom = canvas.dataset.scale * 1.25; },
  };
  for (const button of panel.querySelectorAll("button")) {
    button.addEventListener("click", () => {
      if (button.dataset.action === "next") return showMatch(current + 1);
      changes[button.dataset.action]();
      render();
      centre("svg > g:last-child");
    });
  }
  // A drawing that fits a page would be too small to read, so paper gets an outline.
  function outline() {
    const lines = [], seen = new Set(), waiting = [[top, 0]];
    while (waiting.length && lines.length < PRINTED_LINES) {
      const [id, depth] = waiting.pop(), { name, kind, caption, inputs } = nodes[id];
      const isRepeat = inputs.length && seen.has(id);
      const about = [inputs.length && kind.replace("_", " ").toUpperCase(), caption, isRepeat && "as above"];
      const line = make("p", {}, name, " ", make("span", { className: "muted" }, about.filter(Boolean).join(", ")));
      line.style.marginLeft = `${Math.min(depth, 30)}em`;
      lines.push(line);
      seen.add(id);
      if (!isRepeat) for (const input of [...inputs].reverse()) waiting.push([input, depth + 1]);
    }
    if (waiting.length) lines.push(make("p", { className: "muted" }, "The rest is not printed."));
    panel.querySelector(".on-paper").replaceChildren(...lines);
  }
  addEventListener("beforeprint", () => panel.open && outline());
  panel.addEventListener("toggle", () => {
    if (!panel.open || canvas.querySelector("svg")) return;
    start(FIRST_WIDTH);
    render();
    centre("svg > g:last-child");
  });
}
