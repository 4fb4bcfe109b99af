// Runs before the first paint, so a dark page never flashes white.
(() => {
  const root = document.documentElement;
  const apply = (theme) => {
    root.dataset.theme = theme;
    root.dataset.mantineColorScheme = theme;
    // Mantine reads its own key when it starts.
    localStorage.setItem("mantine-color-scheme-value", theme);
  };
  const preferred = matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light";
  apply(localStorage.getItem("crimeclock-theme") ?? preferred);

  document.addEventListener("click", (event) => {
    if (!event.target.closest("#theme-toggle")) return;
    const theme = root.dataset.theme === "dark" ? "light" : "dark";
    localStorage.setItem("crimeclock-theme", theme);
    apply(theme);
    window.dispatchEvent(new Event("themechange"));
    window.dash_clientside?.set_props?.("theme", { data: theme });
  });
})();
