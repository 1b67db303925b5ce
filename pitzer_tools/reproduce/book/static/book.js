// Without this script the pages still read: each slider's figure is then its first picture.
(() => {
  const all = (selector, within = document) => [...within.querySelectorAll(selector)];

  // The pictures are numbered as Python's itertools.product runs through the choices.
  function connect(box) {
    const image = box.nextElementSibling.querySelector("img");
    const sliders = all("input", box);
    const caption = image.alt;
    function update(event) {
      let frame = 0;
      const chosen = sliders.map((slider) => {
        const texts = slider.dataset.texts.split("\t");
        frame = frame * texts.length + slider.valueAsNumber;
        slider.ariaValueText = slider.nextElementSibling.value = texts[slider.value];
        return `${slider.ariaLabel} = ${texts[slider.value]}`;
      });
      if (!event) return;
      image.src = image.closest("a").href = `${box.dataset.frames}/${frame}.png`;
      image.alt = `Redrawn for ${chosen.join(", ")}. ${caption}`;
    }
    box.addEventListener("input", update);
    box.hidden = false;
    update();
  }

  // A browser may refuse storage to a page on the disk.
  function remember(checkbox) {
    try {
      const stored = localStorage.getItem("pitzer-core-code");
      if (stored) checkbox.checked = stored === "true";
      checkbox.onchange = () => localStorage.setItem("pitzer-core-code", checkbox.checked);
    } catch {}
  }

  // Paper does not scroll, so book.css shrinks a table or an equation by the width that it needs.
  function measure(elements) {
    elements.forEach((element) => (element.style.width = "min-content"));
    const widths = elements.map((element) => element.offsetWidth);
    elements.forEach((element, n) => {
      element.style.setProperty("--needs", widths[n]);
      element.style.width = "";
    });
  }

  // The search reads its extracts from the pages, which a browser forbids on the disk.
  if (location.protocol === "file:") DOCUMENTATION_OPTIONS.SHOW_SEARCH_SUMMARY = false;

  addEventListener("DOMContentLoaded", () => {
    all(".sliders").forEach(connect);
    all('a[href$=".ipynb"]').forEach((link) => (link.download = ""));
    all("#show-code").forEach(remember);
  });
  addEventListener("load", async () => {
    await window.MathJax?.startup?.promise;
    measure(all("article :is(table, mjx-container[display])"));
    // Typesetting has moved everything, the target of a link too.
    if (performance.getEntriesByType("navigation")[0]?.type === "navigate") {
      document.querySelector(":target")?.scrollIntoView({ behavior: "instant" });
    }
  });
})();
