// An element. Users' text only ever becomes a text node.
function make(tag, properties, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

// A link unfolds what it leads to.
(() => {
  function unfold(hash) {
    const target = document.getElementById(hash.slice(1));
    for (let own = target; own; own = own.parentElement) if (own.tagName === "DETAILS") own.open = true;
    return target;
  }
  addEventListener("click", (event) => {
    const link = event.target.closest("a[href^='#']");
    if (link) unfold(link.hash);
  }, true);
  unfold(location.hash)?.scrollIntoView();
})();

// A line of a roll-up shows while all those that it is part of are unfolded.
for (const table of document.querySelectorAll(".roll-up table")) {
  table.addEventListener("click", (event) => {
    const button = event.target.closest("button");
    if (!button) return;
    button.setAttribute("aria-expanded", button.getAttribute("aria-expanded") !== "true");
    let deepest = 0;
    for (const line of table.tBodies[0].rows) {
      const depth = Number(line.dataset.depth);
      line.hidden = depth > deepest;
      if (!line.hidden) deepest = depth + Boolean(line.querySelector("[aria-expanded=true]"));
    }
  });
}
