// For pages/parts.py: saving a figure, and keeping controls in the address.
(() => {
  const LEAST_WIDTH = 760; // what a caption's lines need

  document.addEventListener("click", ({ target }) => {
    const button = target.closest("[data-save]");
    const chart = button?.closest(".card").querySelector(".chart");
    const plot = chart?.querySelector(".js-plotly-plot");
    if (!plot?.data) return;
    const caption = JSON.parse(chart.dataset.caption);
    const format = button.dataset.save;
    window.Plotly.downloadImage(
      { data: plot.data, layout: { ...plot.layout, ...caption } },
      {
        format,
        filename: `crimeclock-${chart.dataset.name}`,
        width: Math.max(LEAST_WIDTH, plot.clientWidth),
        height: caption.height,
        scale: format === "png" ? 2 : 1,
      },
    );
  });

  // A click on a recorded mark opens its cases: see figures/covers.py.
  const wired = new WeakSet();
  document.addEventListener("pointerover", ({ target }) => {
    const chart = target.closest?.(".chart[data-cases]");
    const plot = chart?.querySelector(".js-plotly-plot");
    if (!plot?.on || wired.has(plot)) return;
    wired.add(plot);
    const addressOf = ({ points }) => points.map((point) => casesAt(chart, point)).find(Boolean);
    let hovered = null;
    const hover = (address) => chart.classList.toggle("on-count", Boolean((hovered = address)));
    const open = (address) => address && location.assign(address);
    plot.on("plotly_hover", (event) => hover(addressOf(event)));
    plot.on("plotly_unhover", () => hover(null));
    plot.on("plotly_click", (event) => open(addressOf(event)));
    // Plotly reports no click on a round chart that cannot be dragged.
    plot.addEventListener("click", ({ target }) => target.closest(".polarlayer") && open(hovered));
  });

  function casesAt(chart, { data: { meta }, pointNumber }) {
    const cover = meta?.covers?.[pointNumber];
    if (!cover) return null;
    const all = JSON.parse(chart.dataset.cases);
    return window.crimeclock.casesAddress(typeof all === "string" ? all : all[meta.crimeType], cover);
  }

  window.crimeclock = {
    ...window.crimeclock,
    rememberControls(keys, values) {
      const texts = values.map((value) => (Array.isArray(value) ? value.join(",") : value));
      window.crimeclock.remember(Object.fromEntries(keys.map((key, index) => [key, texts[index]])));
    },
  };
})();
