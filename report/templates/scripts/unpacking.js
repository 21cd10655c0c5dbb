// The page carries its data and its drawings for phones as gzip files, each in the address of a link.

async function unpack(link) {
  const text = atob(link.getAttribute("href").split(",")[1]);
  const bytes = Uint8Array.from(text, (letter) => letter.charCodeAt(0));
  const reader = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip")).getReader();
  const parts = [];
  for (let part = await reader.read(); !part.done; part = await reader.read()) parts.push(part.value);
  return parts;
}

function saveTablesOnClick() {
  document.addEventListener("click", async (event) => {
    const link = event.target.closest('a[href^="#csv-"], #attachments a');
    if (!link) return;
    event.preventDefault();
    const source = link.id ? link : document.getElementById(link.hash.slice(1));
    const file = document.createElement("a");
    file.href = URL.createObjectURL(new Blob(await unpack(source), { type: "text/csv" }));
    file.download = source.download.replace(/\.gz$/, "");
    file.click();
  });
}

// Each empty drawing already has its size, so nothing moves when it is filled.
function unpackDrawings(afterwards) {
  const phone = matchMedia("(max-width: 39.9rem)");
  const fill = async (link) => {
    const drawing = link.previousElementSibling;
    link.remove();
    drawing.innerHTML = await new Blob(await unpack(link)).text();
  };
  const fillAll = () => phone.matches && Promise.all(all(".narrow-drawing > a").map(fill)).then(afterwards);
  document.documentElement.classList.add("unpacks");
  phone.addEventListener("change", fillAll);
  fillAll();
  // A very large page has compressed its later figures for every screen.
  const deferred = all("a.deferred");
  if (deferred.length) Promise.all(deferred.map(fill)).then(afterwards);
}
