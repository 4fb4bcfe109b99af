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

  window.crimeclock = {
    ...window.crimeclock,
    rememberControls(keys, values) {
      const texts = values.map((value) => (Array.isArray(value) ? value.join(",") : value));
      window.crimeclock.remember(Object.fromEntries(keys.map((key, index) => [key, texts[index]])));
    },
  };
})();
