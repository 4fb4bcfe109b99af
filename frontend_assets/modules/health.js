// The banner under the masthead: empty while the server, the broker and the workers are well.
const EVERY_MS = 3000;
const SERVER_GONE =
  "The crimeclock server is not answering. Start it again; this page will carry on when it is back.";

export function watchHealth(banner) {
  const check = async () => {
    if (document.hidden) return;
    try {
      const { problem } = await (await fetch("/api/health")).json();
      if (banner.textContent !== problem) banner.textContent = problem;
    } catch {
      banner.textContent = SERVER_GONE;
    }
  };
  check();
  setInterval(check, EVERY_MS);
}
