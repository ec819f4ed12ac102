// Not a module, so that it runs before the first paint: no white flash beside a telescope.
{
  const systemIsDark = matchMedia("(prefers-color-scheme: dark)");
  const apply = () => {
    const theme = localStorage.getItem("burntrack.theme") || (systemIsDark.matches ? "dark" : "light");
    document.documentElement.dataset.theme = theme;
    // Swagger UI's own switch.
    document.documentElement.classList.toggle("dark-mode", theme !== "light");
    dispatchEvent(new Event("themeapplied"));
  };
  systemIsDark.addEventListener("change", apply);
  addEventListener("storage", apply);
  addEventListener("themechosen", apply);
  apply();
}
