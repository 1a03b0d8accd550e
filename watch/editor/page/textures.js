// The project's pictures: their versions on disk, thumbnails, and the picker.

/** What is known of each path that has been asked for; null if there is no such file. */
const textureFiles = /** @type {Map<string, TextureFile|null>} */ (new Map());
const thumbnails = /** @type {Map<string, Promise<ImageBitmap|null>>} */ (new Map());

/**
 * Looks at some files again.
 * @param {string[]} paths
 * @returns {Promise<boolean>} whether any has changed
 */
async function checkTextures(paths) {
  if (!paths.length) return false;
  const found = await call("textures.list", {paths});
  const changed = paths.filter((path) => {
    const file = found.find((f) => f.path === path) ?? null;
    const isNew = !textureFiles.has(path) || textureFiles.get(path)?.version !== file?.version;
    textureFiles.set(path, file);
    return isNew;
  });
  return changed.length > 0;
}

/**
 * Says why a texture cannot be shown, or gives "".
 * @param {string} path
 */
function textureProblem(path) {
  const file = textureFiles.get(path);
  if (!file) return "the file is missing";
  return file.viewable ? "" : "a browser cannot show this format";
}

/**
 * @param {string} path
 * @param {ImageBitmapOptions} options
 * @returns {Promise<ImageBitmap|null>} null if it cannot be read
 */
async function loadPicture(path, options) {
  try {
    const response = await host.request(`/texture?${new URLSearchParams({path})}`);
    return await createImageBitmap(await response.blob(), options);
  } catch {
    return null;
  }
}

/** Paints a thumbnail once it is scrolled into view. */
const thumbnailPainter = new IntersectionObserver((entries) => {
  for (const {target, isIntersecting} of entries) {
    if (!target.isConnected || isIntersecting) thumbnailPainter.unobserve(target);
    if (isIntersecting) paintThumbnail(/** @type {HTMLCanvasElement} */ (target));
  }
});

/** @param {HTMLCanvasElement} canvas */
async function paintThumbnail(canvas) {
  const path = canvas.dataset.path ?? "", key = `${path}\n${textureFiles.get(path)?.version}`;
  if (!thumbnails.has(key)) thumbnails.set(key, loadPicture(path, {resizeWidth: canvas.width, resizeHeight: canvas.height, resizeQuality: "medium"}));
  const picture = await thumbnails.get(key);
  if (picture) canvas.getContext("2d")?.drawImage(picture, 0, 0);
}

/** @param {string} path "" for none */
function thumbnail(path) {
  if (!path) return make("span", {className: "thumbnail empty"});
  if (textureProblem(path)) return make("span", {className: "thumbnail unseen"}, textureFiles.get(path) ? path.slice(path.lastIndexOf(".") + 1) : "?");
  const canvas = make("canvas", {className: "thumbnail", width: 112, height: 112});
  canvas.dataset.path = path;
  thumbnailPainter.observe(canvas);
  return canvas;
}

/**
 * @param {string} title
 * @param {string} current
 * @param {string} noneLabel what having no texture of its own gives the material
 * @param {(path: string) => void} choose gets "" for none
 */
async function pickTexture(title, current, noneLabel, choose) {
  const files = await call("textures.list", {});
  for (const file of files) textureFiles.set(file.path, file);
  const grid = make("div", {className: "tiles scroll"});
  const search = make("input", {id: "texture-filter", type: "search", placeholder: "Search", ariaLabel: "Search textures", autofocus: true});
  const dialog = openDialog(title, search, grid);
  /** @param {string} path */
  const tile = (path) => make("button", {
    id: `pick-${path}`, title: path, ariaCurrent: String(path === current),
    onclick: () => {
      dialog.close();
      choose(path);
    },
  }, thumbnail(path), make("span", {}, path ? baseName(path) : noneLabel), make("small", {className: "dim"}, folderOf(path)));
  const fill = () => refill(grid, ["", ...files.map((f) => f.path).filter((path) => matches(search.value, [path]))].map(tile));
  search.oninput = fill;
  fill();
}
