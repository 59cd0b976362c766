// JupyterLite takes every relative link for a file of its own. A notebook's link to a page of the
// book cannot be absolute, since the site's address is unknown until it is served.
function pointAtTheBook() {
  for (const link of document.querySelectorAll('a[href*="/lite/files/book/"]')) {
    link.href = link.href.replace("/lite/files/book/", "/book/");
    delete link.dataset.commandlinkerCommand;
  }
}

new MutationObserver(pointAtTheBook).observe(document.documentElement, {
  subtree: true,
  childList: true,
  attributeFilter: ["href"],
});
