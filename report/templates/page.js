// This starts the page. It runs after the files in scripts/, with which it forms one script.
const all = (selector, within = document) => [...within.querySelectorAll(selector)];
const controls = [areaControl(), shiftControl(), claimControl(), themeControl()].filter(
  (control) => control.inputs.length,
);

function showView(query = viewInAddress()) {
  for (const control of controls) control.show(query);
  fitBoxes();
}

function followControls() {
  for (const control of controls) {
    for (const input of control.inputs) {
      // The browser would otherwise restore an input by itself, and not what it controls.
      input.setAttribute("autocomplete", "off");
      // Browsers limit how often the address may change, so a slider writes it only when it comes to rest.
      if (input.type === "range") {
        input.addEventListener("input", () => control.show(new URLSearchParams(control.read(input))));
      }
      input.addEventListener("change", () => {
        // Blocks above change their height, so the input is kept where the reader sees it.
        const before = input.getBoundingClientRect().top;
        writeAddress(control.read(input));
        showView();
        // An anchor in what is now hidden would undo this choice at the next reload.
        if (anchorInAddress()?.closest(".off")) writeAddress({}, "");
        window.scrollBy(0, input.getBoundingClientRect().top - before);
      });
    }
  }
}

// Changes the view as far as the anchor needs, and returns whether the anchor was hidden.
function revealAnchor() {
  const target = anchorInAddress();
  if (!target) return false;
  const changes = controls.map((control) => control.revealing?.(target)).filter(Boolean);
  for (const change of changes) writeAddress(change);
  showView();
  return changes.length + unfoldAround(target) > 0;
}

function followAddress() {
  showView();
  revealAnchor();
  // A link to an anchor starts a history entry without a state, which may be where the view is kept.
  let kept = history.state;
  document.addEventListener("click", () => (kept = history.state), true);
  window.addEventListener("popstate", () => {
    if (kept && !history.state) history.replaceState(kept, "");
    showView();
  });
  window.addEventListener("pageshow", () => showView());
  window.addEventListener("hashchange", () => revealAnchor() && anchorInAddress().scrollIntoView());
}

function focusContentsOnShortcut() {
  document.addEventListener("keydown", (event) => {
    if (event.code !== "KeyC" || !event.altKey || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    document.getElementById("contents").focus();
  });
}

function unfoldForPrint() {
  let folded = [];
  window.addEventListener("beforeprint", () => {
    folded = all("details:not([open])");
    for (const item of folded) item.open = true;
  });
  window.addEventListener("afterprint", () => {
    for (const item of folded) item.open = false;
  });
}

document.documentElement.classList.add("scripted");
if ("DecompressionStream" in window) {
  saveTablesOnClick();
  unpackDrawings(() => showView());
}
followControls();
followAddress();
keepPlace();
keepBoxesFitted();
focusContentsOnShortcut();
unfoldForPrint();
