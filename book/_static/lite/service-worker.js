// Appended to JupyterLite's service worker, which tells replies apart only by their browser tab.
// Two notebooks that read files at once would get each other's replies, and Python would crash. So
// a tab's requests take turns.
const LONGEST_TURN_MS = 10_000; // A request that is never answered must not hold up the rest.
const turns = new Map();
const broadcastAtOnce = broadcastOne;

broadcastOne = async (request, url) => {
  if (!url.pathname.includes("/api/drive")) return broadcastAtOnce(request, url);
  const tab = (await request.clone().json()).browsingContextId;
  const earlier = turns.get(tab);
  let finish;
  turns.set(tab, new Promise((resolve) => (finish = resolve)));
  await earlier;
  const timer = setTimeout(finish, LONGEST_TURN_MS);
  try {
    return await broadcastAtOnce(request, url);
  } finally {
    clearTimeout(timer);
    finish();
  }
};
