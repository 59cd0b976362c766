// JupyterLite keeps a notebook in the browser once it has been run, and that copy then hides the
// site's. So before anything opens, copies from another edition make way. Each notebook carries the
// edition and the fingerprint that it was published with, in `metadata.lrsched` (see lite.py).

const YOUR_COPY = " (your copy";

// The 64-bit FNV-1a hash of the cells' kinds and text. `crypto.subtle` is missing on plain HTTP.
function fingerprint(notebook) {
  const text = notebook.cells.map((cell) => `${cell.cell_type}\0${[cell.source].flat().join("")}\0`);
  let hash = 0xcbf29ce484222325n;
  for (const byte of new TextEncoder().encode(text.join(""))) {
    hash = BigInt.asUintN(64, (hash ^ BigInt(byte)) * 0x100000001b3n);
  }
  return hash.toString(16).padStart(16, "0");
}

// Every file under a folder. Only those that are kept in this browser come with their content.
async function listFiles(contents, folder = "") {
  const { content } = await contents.get(folder, { content: true });
  const below = (item) => (item.type === "directory" ? listFiles(contents, item.path) : item);
  return (await Promise.all(content.map(below))).flat();
}

// Returns the copy's new path, if it had to be kept under another name.
async function makeWay(contents, file, book, taken) {
  const origin = file.content.metadata?.lrsched ?? { fingerprint: book.unlabelled[file.path] };
  const published = book.fingerprints[file.path];
  if ([origin.fingerprint, published].includes(fingerprint(file.content))) {
    if (origin.edition !== book.edition) await contents.delete(file.path);
    return;
  }
  if (origin.fingerprint === published) return; // The reader changed it, and the book did not.

  const stem = file.path.replace(/\.ipynb$/, "") + YOUR_COPY;
  let path = `${stem}).ipynb`;
  for (let number = 2; taken.includes(path); number++) path = `${stem} ${number}).ipynb`;
  // Not a rename: a second tab that did the same would put the site's notebook over the reader's.
  await contents.save(path, { ...file, path, name: path.split("/").pop() });
  await contents.delete(file.path);
  return path;
}

// `wanted` are the paths about to be opened. Their readers are reminded of copies made earlier.
async function showThisEdition(app, book, wanted) {
  const { contents } = app.serviceManager;
  const files = await listFiles(contents);
  const taken = files.map((file) => file.path);
  const stems = wanted.map((path) => path.replace(/\.ipynb$/, "") + YOUR_COPY);
  const isWaiting = (path) => !wanted.includes(path) && stems.some((stem) => path.startsWith(stem));
  taken.filter(isWaiting).forEach((path) => announceCopy(app, path));
  for (const file of files) {
    if (!(file.path in book.fingerprints && file.content?.cells)) continue;
    try {
      const path = await makeWay(contents, file, book, taken);
      if (path) announceCopy(app, path);
    } catch (error) {
      notify(
        file.path,
        `The book has a new edition of ${file.name}, but this browser could not put your copy ` +
          `aside (${error.message || error.name}), so you still see yours. Download it, delete ` +
          "it from the list of files, and reload this page.",
      );
    }
  }
}

function announceCopy(app, path) {
  const name = path.split("/").pop();
  const open = (event) => {
    event.preventDefault();
    dismiss(path);
    app.commands.execute("docmanager:open", { path });
  };
  notify(
    path,
    `The book has a new edition of ${name.split(YOUR_COPY)[0]}.ipynb. Your changes to the ` +
      "earlier one are safe in ",
    element("a", { href: `?path=${encodeURIComponent(path)}`, onclick: open }, name),
    ", beside it in the list of files.",
  );
}
