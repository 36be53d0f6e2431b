// Draw the unfolded part of a fault tree as SVG. Names only ever become text nodes.
const drawTree = (() => {
  const WIDTH = 132, GAP = 10, BOX = 62, SYMBOL = 38, LEVEL = 134, LINES = 4, LETTERS = 19, WIDE_LETTERS = 9;
  const OR = "M-19,38 Q-19,12 0,0 Q19,12 19,38 Q0,26 -19,38Z";
  const AND = "M-19,36 V19 A19,19 0 0 1 19,19 V36Z";
  const NEGATED = " M-4,-3 a4,4 0 1 0 8,0 a4,4 0 1 0 -8,0";
  const XOR = `${OR} M-19,38 L0,0 L19,38`;
  const CIRCLE = "M0,0 a15,15 0 1 0 0.01,0Z";
  const HOUSE = "M0,0 L18,13 V34 H-18 V13Z";
  const SYMBOLS = {
    or: OR, atleast: OR, cardinality: OR, imply: OR, and: AND, nand: AND + NEGATED,
    nor: OR + NEGATED, xor: XOR, iff: XOR + NEGATED, not: `M0,1 L17,34 H-17Z${NEGATED}`,
    priority_and: `${AND} M-19,36 L0,0 L19,36`,
    coverage: "M0,0 L25,5 V20 Q25,32 0,38 Q-25,32 -25,20 V5Z",
    event: CIRCLE, direct: CIRCLE, condition: "M0,0 a22,13 0 1 0 0.01,0Z", true: HOUSE, false: HOUSE,
  };
  const WORDS = { imply: "⇒", true: "on", false: "off" };

  function add(parent, tag, attributes, text) {
    const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
    for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
    if (text !== undefined) element.textContent = text;
    parent?.append(element);
    return element;
  }

  function wrap(name) {
    const most = /[\u2e80-\ud7ff\uf900-\ufaff]/.test(name) ? WIDE_LETTERS : LETTERS;
    const lines = name.match(new RegExp(`\\S.{0,${most - 1}}(?=\\s|$)|\\S{${most}}`, "gu")) ?? [];
    return lines.length > LINES ? [...lines.slice(0, LINES - 1), `${lines[LINES - 1]}…`] : lines;
  }

  // Leaves stand side by side, and each gate over the middle of its inputs.
  function place(shape, depth, extent) {
    shape.y = GAP + depth * LEVEL;
    extent.height = Math.max(extent.height, shape.y + LEVEL - GAP);
    for (const below of shape.below) place(below, depth + 1, extent);
    if (shape.below.length) {
      shape.x = (shape.below[0].x + shape.below.at(-1).x) / 2;
    } else {
      shape.x = extent.width + WIDTH / 2;
      extent.width += WIDTH + GAP;
    }
  }

  function draw(svg, shape) {
    shape.below.forEach((below, position) => {
      const isMechanism = shape.kind === "coverage" && position === 1;
      const d = `M${shape.x},${shape.y + BOX + SYMBOL - 4} V${below.y - 14} H${below.x} V${below.y}`;
      add(svg, "path", { d, class: isMechanism ? "line mechanism" : "line" });
      draw(svg, below);
    });
    const classes = `node ${shape.kind} ${shape.classes} ${shape.act ? "foldable" : ""}`;
    const node = add(svg, "g", { class: classes, transform: `translate(${shape.x},${shape.y})` });
    add(node, "title", {}, [shape.name, shape.source].filter(Boolean).join("\n"));
    add(node, "rect", { x: -WIDTH / 2, width: WIDTH, height: BOX, rx: 3 });
    const lines = wrap(shape.name);
    lines.forEach((line, n) => add(node, "text", { y: BOX / 2 + 4 + (n - (lines.length - 1) / 2) * 14 }, `${line} `));
    if (SYMBOLS[shape.kind]) {
      add(node, "path", { d: `M0,-6 V0 ${SYMBOLS[shape.kind]}`, transform: `translate(0,${BOX + 6})` });
      const isEvent = ["event", "direct", "condition"].includes(shape.kind);
      const caption = WORDS[shape.kind] ?? shape.caption;
      add(node, "text", { class: "caption", y: BOX + (isEvent ? 50 : 29) }, caption);
      if (shape.folded) add(node, "text", { class: "caption", y: BOX + 58 }, `+ ${shape.folded}`);
    }
    if (shape.act) {
      Object.assign(node, { onclick: shape.act, onkeydown: (key) => key.key === "Enter" && shape.act() });
      node.setAttribute("tabindex", 0);
      node.setAttribute("role", "button");
    }
  }

  return (top) => {
    const extent = { width: GAP, height: 0 };
    place(top, 0, extent);
    const svg = add(null, "svg", { viewBox: `0 0 ${extent.width} ${extent.height}` });
    draw(svg, top);
    return { svg, ...extent };
  };
})();
