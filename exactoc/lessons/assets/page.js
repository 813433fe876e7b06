"use strict";
const byId = (id) => document.getElementById(id);
const sections = [...document.querySelectorAll("main > section")];
let current = 0;

function show(wanted) {
  current = Math.max(0, Math.min(sections.length - 1, wanted));
  sections.forEach((section, n) => section.classList.toggle("current", n === current));
  byId("steps").selectedIndex = current;
  byId("back").disabled = current === 0;
  byId("next").disabled = current === sections.length - 1;
  window.scrollTo(0, 0);
}

function go(wanted) {
  show(wanted);
  try {
    history.replaceState(null, "", `#${current + 1}`);
  } catch {
    // An embedded page has no address of its own to keep the step in.
  }
}

const showAddress = () => show((parseInt(location.hash.slice(1), 10) || 1) - 1);

function pick() {
  const counters = byId("counter") ? [byId("counter").value, "all"] : ["all"];
  const parts = counters.map((counter) => byId(`at-${byId("state").value}-${counter}`).content.cloneNode(true));
  byId("picked").replaceChildren(...parts);
  if (!byId("picked").hasChildNodes()) byId("picked").textContent = "No lemma asks for an inequality here.";
}

function choose(select, value) {
  const known = select && [...select.options].some((option) => option.value === value);
  if (known) select.value = value;
  return known;
}

byId("back").addEventListener("click", () => go(current - 1));
byId("next").addEventListener("click", () => go(current + 1));
byId("steps").addEventListener("change", (event) => go(event.target.selectedIndex));
window.addEventListener("hashchange", showAddress);
document.addEventListener("keydown", (event) => {
  if (event.altKey || event.ctrlKey || event.metaKey || event.target.closest("#picker select")) return;
  const atBottom = document.querySelector("main").getBoundingClientRect().bottom <= window.innerHeight + 1;
  const wanted = {
    ArrowRight: current + 1,
    ArrowLeft: current - 1,
    PageDown: atBottom ? current + 1 : undefined, // A presenter's remote first scrolls through a long step.
    PageUp: window.scrollY === 0 ? current - 1 : undefined,
    Home: 0,
    End: sections.length - 1,
  }[event.key];
  if (wanted === undefined) return;
  event.preventDefault();
  go(wanted);
});

if (byId("picker")) {
  byId("picker").addEventListener("change", pick);
  document.querySelector("main").addEventListener("click", (event) => {
    const target = event.target.closest("[data-state]");
    if (!target || !choose(byId("state"), target.dataset.state)) return;
    choose(byId("counter"), target.dataset.counter);
    pick();
    byId("picker").scrollIntoView();
  });
  pick();
}
document.body.classList.add("stepping");
showAddress();
