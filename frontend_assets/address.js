// Writes part of the view into the address bar, with no reload and no new history entry.
window.crimeclock = {
  ...window.crimeclock,
  /** The address of some cases, narrowed by further fields of its query: see lookups/cases.py. */
  casesAddress(all, covers) {
    const address = new URL(all, location.href);
    for (const [key, value] of Object.entries(covers)) {
      address.searchParams.set(key, typeof value === "string" ? value : JSON.stringify(value));
    }
    return address.href;
  },
  remember(values) {
    const query = new URLSearchParams(location.search);
    for (const [key, value] of Object.entries(values)) {
      if (value === null || value === undefined || value === "") query.delete(key);
      else query.set(key, value);
    }
    const text = query.toString().replaceAll("%2C", ",").replaceAll("%3A", ":");
    history.replaceState(history.state, "", location.pathname + (text && `?${text}`) + location.hash);
  },
};
