// Paper cannot be unfolded or scrolled.
(() => {
  // At this scale a diagram's smallest text still has 7 points.
  const WIDTH = 670, HEIGHT = 880, SMALLEST = 0.87, OVERLAP = 150;
  let unfolded = [];

  function starts(length, room) {
    const count = length <= room ? 1 : Math.ceil((length - OVERLAP) / (room - OVERLAP));
    return Array.from({ length: count }, (_, n) => (n && (n * (length - room)) / (count - 1)));
  }

  // A diagram that is too large for the page is printed in pieces that overlap.
  function piecesOf(svg) {
    const { width, height } = svg.viewBox.baseVal;
    const scale = Math.max(SMALLEST, Math.min(1, WIDTH / width, HEIGHT / height));
    const across = Math.min(width, WIDTH / scale + 0.01), down = Math.min(height, HEIGHT / scale + 0.01);
    const corners = starts(height, down).flatMap((y) => starts(width, across).map((x) => [x, y]));
    return corners.map(([x, y], n) => {
      const piece = svg.cloneNode(true), marker = piece.querySelector("marker");
      piece.setAttribute("viewBox", `${x} ${y} ${across} ${down}`);
      piece.style.cssText = `width:${across * scale}px`;
      marker.id += `-${n}`;
      for (const wire of piece.querySelectorAll(".wire")) {
        for (const end of ["marker-start", "marker-end"]) if (wire.hasAttribute(end)) wire.setAttribute(end, `url(#${marker.id})`);
      }
      const caption = corners.length > 1 ? [make("p", { className: "muted" }, `Piece ${n + 1} of ${corners.length}, from left to right`)] : [];
      return make("div", { className: "tile-of-diagram on-paper" }, ...caption, piece);
    });
  }

  addEventListener("beforeprint", () => {
    unfolded = [...document.querySelectorAll("details[data-print]:not([open])")];
    for (const details of unfolded) details.open = true;
    for (const svg of document.querySelectorAll(".diagram > svg:only-child")) svg.after(...piecesOf(svg));
  });
  addEventListener("afterprint", () => {
    for (const details of unfolded) details.open = false;
  });
})();
