// The banner under the masthead: empty while the server, the broker and the workers are well.
const EVERY_MS = 2500;
const SERVER_GONE =
  "The crimeclock server is not answering. Start it again; this page will carry on when it is back.";
const SERVER_FAULT =
  "The server could not finish something on this page. Reload to try again; its log says why.";

export function watchHealth(banner) {
  let faulted = false;
  let jobsSeen;
  const say = (text) => banner.textContent !== text && (banner.textContent = text);
  const check = async () => {
    try {
      const { problem, jobs } = await (await fetch("/api/health")).json();
      say(problem || (faulted ? SERVER_FAULT : ""));
      if (jobs !== (jobsSeen ??= jobs) && document.getElementById("page")) {
        window.dash_clientside.set_props("jobs", { data: (jobsSeen = jobs) });
      }
    } catch {
      say(SERVER_GONE);
    }
  };
  const keepChecking = async () => {
    if (!document.hidden) await check();
    setTimeout(keepChecking, EVERY_MS);
  };
  // Dash keeps a failed callback to the console, which would leave the page waiting for ever.
  new PerformanceObserver((requests) => {
    faulted ||= requests.getEntries().some(({ responseStatus }) => responseStatus === 500);
  }).observe({ type: "resource", buffered: true });
  keepChecking();
}
