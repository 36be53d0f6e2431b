// Talking to the server: keeping the page up to date, sending forms, and dropping files.
export const byId = (id) => document.getElementById(id);

const IDLE_MS = 600, BUSY_MS = 60;
let version = "", wake = () => {}, sending = "", hasEnded = false, isLost = false;

export function tell(text) {
  byId("notice").firstElementChild.textContent = text;
  byId("notice").hidden = !text;
}
byId("notice").lastElementChild.addEventListener("click", () => tell(""));

export async function get(path, query) {
  const response = await fetch(`${path}?${new URLSearchParams(query)}`);
  if (!response.ok) throw new Error(await response.text());
  return response.json();
}

// The HTML is the server's, with all that users wrote escaped. What is typed, and the focus, stay.
const shown = new WeakMap();
export function replace(element, html) {
  if (shown.get(element) === html) return;
  shown.set(element, html);
  const focused = element.contains(document.activeElement) ? document.activeElement : null;
  const typed = [...element.querySelectorAll("input[type=text]")].filter((own) => own.value);
  element.innerHTML = html.trim();
  for (const old of typed) if (byId(old.id)) byId(old.id).value = old.value;
  if (focused && !focused.isConnected) (byId(focused.id) ?? byId("here"))?.focus({ preventScroll: true });
}

export async function follow(onNews) {
  while (!hasEnded) {
    let wait = IDLE_MS;
    const woken = new Promise((resolve) => { wake = resolve; });
    try {
      const state = await get("state", { known: version });
      if (isLost || state.failure) tell(state.failure);
      isLost = false;
      document.body.classList.remove("outdated");
      byId("busy").textContent = sending || state.busy;
      for (const [id, html] of Object.entries(state.parts)) replace(byId(id), html);
      if (state.version !== version) await onNews(state);
      version = state.version;
      wait = state.busy ? (state.is_current === true ? IDLE_MS / 3 : BUSY_MS) : IDLE_MS;
    } catch (error) {
      if (hasEnded) return;
      isLost = true;
      document.body.classList.add("outdated");
      tell(error instanceof TypeError ? "fmedatool is no longer running. Start it again." : error.message);
    }
    await Promise.race([woken, new Promise((resolve) => setTimeout(resolve, wait))]);
  }
}

export function send(path, body) {
  return new Promise((resolve) => {
    const request = new XMLHttpRequest();
    request.open("POST", path);
    if (body.has("file")) {
      request.upload.onprogress = (event) => {
        byId("busy").textContent = sending = `Copying, ${Math.floor(100 * event.loaded / event.total)} %`;
      };
    }
    request.onloadend = () => {
      sending = "";
      const answer = request.status === 200 ? JSON.parse(request.response) : null;
      tell(answer ? "" : request.response || "That did not arrive. Is it a folder, or is fmedatool stopped?");
      if (answer?.open) location.assign(answer.open);
      if (answer?.ended) {
        hasEnded = true;
        document.querySelector("main").textContent = "fmedatool has stopped. You can close this page.";
      }
      wake();
      resolve(Boolean(answer));
    };
    request.send(body);
  });
}

document.addEventListener("submit", async (event) => {
  const form = event.target;
  if (!form.dataset.to) return;
  event.preventDefault();
  if (form.ariaBusy === "true") return;
  form.ariaBusy = "true";
  const isDone = await send(form.dataset.to, new FormData(form, event.submitter));
  form.ariaBusy = "false";
  if (isDone) document.dispatchEvent(new CustomEvent("decided", { detail: form.dataset.to }));
});

// `replaced` says, for each file, which one it replaces. It gives null if the user cancels.
export function acceptFiles(replaced) {
  async function take(files) {
    const limit = Number(document.body.dataset.limit), large = files.find((own) => own.size > limit);
    if (large) return tell(`${large.name} is larger than ${Math.floor(limit / 1e6)} MB, the limit.`);
    const names = files.length ? await replaced(files) : null;
    if (!names) return;
    const body = new FormData();
    files.forEach((file, place) => {
      body.append("file", file);
      body.append("replaces", names[place] ?? "");
    });
    await send("drop", body);
  }
  const hasFiles = (event) => event.dataTransfer.types.includes("Files");
  document.addEventListener("dragover", (event) => {
    if (!hasFiles(event)) return;
    event.preventDefault();
    byId("veil").hidden = false;
  });
  document.addEventListener("dragleave", (event) => { if (!event.relatedTarget) byId("veil").hidden = true; });
  document.addEventListener("drop", (event) => {
    if (!hasFiles(event)) return;
    event.preventDefault();
    byId("veil").hidden = true;
    take([...event.dataTransfer.files]);
  });
  document.addEventListener("click", (event) => { if (event.target.id === "choose") byId("chooser").click(); });
  byId("chooser").addEventListener("change", (event) => {
    const files = [...event.target.files];
    event.target.value = "";
    take(files);
  });
}
