// Messages to the reader. JupyterLab's own would be cut off after 140 characters.

function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

// Shows text, links and buttons until the reader dismisses them, or the topic has a new notice.
function notify(topic, ...content) {
  dismiss(topic);
  const board =
    document.querySelector(".lr-notices") ??
    document.body.appendChild(element("div", { className: "lr-notices" }));
  const close = element("button", { onclick: () => dismiss(topic) }, "Dismiss");
  const notice = element("div", { role: "alert" }, element("p", {}, ...content), close);
  board.appendChild(notice).dataset.topic = topic;
}

function dismiss(topic) {
  for (const notice of document.querySelectorAll(".lr-notices > div")) {
    if (notice.dataset.topic === topic) notice.remove();
  }
}
