// Filter the findings. A long group shows its first matches, so that the page stays quick.
(() => {
  const PAGE = 3;
  const section = document.getElementById("findings");
  const text = document.getElementById("filter");
  if (!text) return;
  const goal = document.getElementById("filter-goal");
  const groups = [...section.querySelectorAll(".group")].map((element) => ({
    element,
    room: PAGE,
    items: [...element.querySelectorAll("li")].map((item) => ({
      item,
      words: `${element.dataset.rule} ${[...item.querySelectorAll(":scope > code, .message, .reason")].map((own) => own.textContent).join(" ")}`.toLowerCase(),
    })),
  }));

  function update() {
    const states = [...section.querySelectorAll("input:checked")].map((box) => box.value);
    const wanted = text.value.trim().toLowerCase();
    let shown = 0;
    let all = 0;
    for (const { element, items, room } of groups) {
      let count = 0;
      for (const { item, words } of items) {
        const forGoal = !goal || !goal.value || [goal.value, ""].includes(item.dataset.goal);
        const fits = forGoal && states.includes(element.dataset.state) && words.includes(wanted);
        if (item.hidden === fits) item.hidden = !fits;
        item.classList.toggle("beyond", fits && ++count > room);
      }
      element.hidden = !count;
      element.open ||= wanted !== "";
      element.querySelector(".count").textContent = count.toLocaleString("en");
      const more = element.querySelector("button");
      more.hidden = count <= room;
      more.textContent = `Show more (${(count - room).toLocaleString("en")} left)`;
      shown += count;
      all += items.length;
    }
    document.getElementById("shown").textContent =
      shown === all ? "" : `${shown} of ${all} findings match the filter.`;
  }

  section.querySelector(".controls").addEventListener("input", update);
  for (const group of groups) {
    group.element.querySelector("button").addEventListener("click", () => {
      group.room = Math.max(50, 5 * group.room);
      update();
    });
  }
  update();
})();
