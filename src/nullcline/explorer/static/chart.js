/**
 * A canvas with axes, sharp on any screen. It turns data into pixels and back.
 * @import {Grid, Name, Pair} from "./types.js"
 */

const FAR = 1e5;

export class Chart {
  /** @type {Pair} */
  across = [0, 1];
  /** @type {Pair} */
  up = [0, 1];
  area = { left: 0, top: 0, width: 1, height: 1 };
  /** The size of the page's text, in fourteenths. Marks grow with it. */
  unit = 1;
  #style;
  /** @type {Map<string, string[]>} */
  #settings = new Map();
  /** @type {Pair} */
  #size = [0, 0];
  /** @type {unknown[]} */
  #subjects = [];
  /** @type {WeakMap<Grid, {strong: number?, image: HTMLCanvasElement}>} */
  #images = new WeakMap();

  /** @param {HTMLCanvasElement} canvas @param {() => void} repaint */
  constructor(canvas, repaint) {
    this.canvas = canvas;
    this.pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d", { alpha: false }));
    this.#style = getComputedStyle(canvas);
    // Asking the browser for sizes and styles in each frame would have it lay out the page anew.
    const restyle = () => {
      this.#size = [canvas.clientWidth, canvas.clientHeight];
      this.unit = Number.parseFloat(this.#style.fontSize) / 14;
      [this.#settings, this.#images, this.#subjects] = [new Map(), new WeakMap(), []];
      repaint();
    };
    new ResizeObserver(restyle).observe(canvas);
    canvas.closest(".explorer")?.addEventListener("restyle", restyle);
  }

  /** Whether the canvas shows these very things already, which it will from now on. @param {unknown[]} subjects */
  shows(...subjects) {
    const before = this.#subjects;
    this.#subjects = [...subjects, devicePixelRatio];
    return this.#subjects.every((subject, index) => subject === before[index]);
  }

  /** @param {string} name */
  #setting(name) {
    const words =
      this.#settings.get(name) ?? this.#style.getPropertyValue(`--${name}`).trim().split(/\s+/);
    this.#settings.set(name, words);
    return words;
  }

  /** One of the style sheet's colors, or one from a list of them. @param {string} name */
  color(name, index = 0) {
    const colors = this.#setting(name);
    return colors[index % colors.length];
  }

  /** @param {number} size @param {string} family */
  font(size, family, style = "") {
    this.pen.font = `${style} ${size * this.unit}px ${this.#setting(family).join(" ")}`;
  }

  /** @param {number} x @param {number} y @returns {Pair} */
  toPixel(x, y) {
    const { area, across, up } = this;
    const u = area.left + ((x - across[0]) / (across[1] - across[0])) * area.width;
    const v = area.top + ((up[1] - y) / (up[1] - up[0])) * area.height;
    return [Math.max(-FAR, Math.min(FAR, u)), Math.max(-FAR, Math.min(FAR, v))];
  }

  /** @param {Pair} pixel @returns {Pair} */
  toData([u, v]) {
    const { area, across, up } = this;
    return [
      across[0] + ((u - area.left) / area.width) * (across[1] - across[0]),
      up[1] - ((v - area.top) / area.height) * (up[1] - up[0]),
    ];
  }

  /** @param {MouseEvent} event @returns {Pair} */
  pointer(event) {
    const { left, top } = this.canvas.getBoundingClientRect();
    return [event.clientX - left, event.clientY - top];
  }

  /** @param {Pair} pixel */
  holds([u, v]) {
    const { left, top, width, height } = this.area;
    return u >= left && u <= left + width && v >= top && v <= top + height;
  }

  /** Empty the canvas, and fit it to its place on the page. */
  clear() {
    const { canvas, pen } = this;
    const [width, height] = this.#size;
    const size = [width, height].map((side) => Math.round(side * devicePixelRatio));
    if (canvas.width !== size[0] || canvas.height !== size[1]) [canvas.width, canvas.height] = size;
    pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
    pen.fillStyle = this.color("paper");
    pen.fillRect(0, 0, width + 1, height + 1);
    pen.lineJoin = "bevel";
    return [width, height];
  }

  /** A few words in place of a picture. @param {string} words */
  say(words) {
    const [width, height] = this.clear();
    this.font(13, "sans");
    this.write(words, [width / 2, height / 2], "faint");
  }

  /**
   * Draw axes, and then `content` inside them. Without a range `up`, the chart is a strip.
   * @param {[Pair, Pair?]} ranges
   * @param {(Pick<Name, "pretty" | "label"> | undefined)[]} names
   * @param {() => void} content
   */
  draw([across, up], names, content, size = 12) {
    const [width, height] = this.clear();
    const { pen, unit } = this;
    [this.across, this.up] = [across, up ?? [0, 1]];
    const em = size * unit;
    const bottom = names[0] ? 3.4 * em : 1.9 * em;
    const rows = up ? ticks(up, (height - bottom) / (4.2 * em)) : [];
    this.font(size, "sans");
    const widest = Math.max(2.2 * em, ...rows.map(([, text]) => pen.measureText(text).width));
    const left = Math.round(up ? Math.ceil(widest / em) * em + (names[1] ? 2.2 : 0.8) * em : em);
    const [right, base] = [Math.round(width - em), Math.round(height - bottom)];
    const area = { left, top: 6, width: right - left, height: base - 6 };
    if (!(area.width > 0 && area.height > 0)) return;
    this.area = area;
    for (const [x, text] of ticks(across, area.width / (6 * em))) {
      const [u] = this.toPixel(x, 0);
      pen.fillStyle = this.color("grid");
      pen.fillRect(Math.round(u), area.top, 1, area.height);
      this.write(text, [u, base + em], "faint");
    }
    for (const [y, text] of rows) {
      const [, v] = this.toPixel(0, y);
      pen.fillStyle = this.color("grid");
      pen.fillRect(left, Math.round(v), area.width, 1);
      this.write(text, [left - 0.5 * em, v], "faint", "right");
    }
    if (names[0]) this.#title(names[0], [left + area.width / 2, height - 0.8 * em], 0, size);
    if (names[1])
      this.#title(
        names[1],
        [0.9 * em, area.top + area.height / 2],
        names[1].label || names[1].pretty.length > 2 ? -Math.PI / 2 : 0,
        size,
      );
    pen.save();
    pen.beginPath();
    pen.rect(left, area.top, area.width, area.height);
    pen.clip();
    content();
    pen.restore();
    [pen.strokeStyle, pen.lineWidth] = [this.color("field"), 1];
    pen.strokeRect(left - 0.5, area.top - 0.5, area.width + 1, area.height + 1);
  }

  /** @param {string} text @param {Pair} pixel @param {string} color @param {CanvasTextAlign} align */
  write(text, [u, v], color, align = "center") {
    const { pen } = this;
    [pen.fillStyle, pen.textAlign, pen.textBaseline] = [this.color(color), align, "middle"];
    pen.fillText(text, u, v);
  }

  /** Color each cell by its label, and one label more strongly. @param {Grid} grid @param {number?} strong */
  shade(grid, strong = null) {
    const { labels, columns, spans } = grid;
    if (this.#images.get(grid)?.strong !== strong) {
      const [rows, wash] = [labels.length / columns, 255 * Number(this.color("wash"))];
      const pixels = new ImageData(columns, rows);
      const cells = new DataView(pixels.data.buffer);
      const inks = this.#setting("areas").map((hex) => Number.parseInt(hex.slice(1), 16) << 8);
      labels.forEach((label, cell) => {
        const place = (rows - 1 - Math.floor(cell / columns)) * columns + (cell % columns);
        const opacity = label < 0 ? 0 : wash * (label === strong ? 1.5 : 0.68);
        cells.setInt32(4 * place, inks[label % inks.length] | opacity);
      });
      const image = Object.assign(document.createElement("canvas"), {
        width: columns,
        height: rows,
      });
      image.getContext("2d")?.putImageData(pixels, 0, 0);
      this.#images.set(grid, { strong, image });
    }
    const [across, up = this.up] = spans;
    const [left, top] = this.toPixel(across[0], up[1]);
    const [right, bottom] = this.toPixel(across[1], up[0]);
    const image = /** @type {HTMLCanvasElement} */ (this.#images.get(grid)?.image);
    this.pen.drawImage(image, left, top, right - left, bottom - top);
  }

  /**
   * @param {Pick<Name, "pretty" | "label">} name
   * @param {Pair} pixel
   * @param {number} angle
   * @param {number} size
   */
  #title({ pretty, label }, pixel, angle, size) {
    const { pen } = this;
    const words = label && `${label}  `;
    pen.save();
    pen.translate(...pixel);
    pen.rotate(angle);
    this.font(1.35 * size, "serif");
    const joint = (pen.measureText(words).width - pen.measureText(pretty).width) / 2;
    this.write(words, [joint, 0], "ink", "right");
    this.font(1.35 * size, "serif", "italic");
    this.write(pretty, [joint, 0], "ink", "left");
    pen.restore();
  }
}

/**
 * Round numbers in a range, with their labels.
 * @param {Pair} range
 * @param {number} room About how many there is room for.
 * @returns {[number, string][]}
 */
function ticks([low, high], room) {
  const least = (high - low) / Math.max(3, room);
  const decade = 10 ** Math.floor(Math.log10(least));
  const step = decade * ([1, 2, 5].find((digit) => digit * decade >= 0.85 * least) ?? 10);
  const first = Math.ceil(low / step - 1e-9);
  const count = Math.min(50, Math.floor(high / step + 1e-9) - first + 1);
  return Array.from({ length: count }, (_, index) => {
    const value = Number(((first + index) * step).toPrecision(13));
    const long = value !== 0 && (Math.abs(value) >= 1e6 || Math.abs(value) < 1e-4);
    const text = long ? value.toExponential().replace("e+", "e") : String(value);
    return [value, text.replaceAll("-", "−")];
  });
}
