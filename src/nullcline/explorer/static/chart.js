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
  /** @type {WeakMap<Grid, {look: string, image: HTMLCanvasElement}>} */
  #images = new WeakMap();

  /** @param {HTMLCanvasElement} canvas @param {() => void} resized */
  constructor(canvas, resized) {
    this.canvas = canvas;
    this.pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
    this.#style = getComputedStyle(canvas);
    new ResizeObserver(resized).observe(canvas);
  }

  /** One of the style sheet's colors, or one from a list of them. @param {string} name */
  color(name, index = 0) {
    const colors = this.#style.getPropertyValue(`--${name}`).trim().split(/\s+/);
    return colors[index % colors.length];
  }

  /** @param {number} size @param {string} family */
  font(size, family, style = "") {
    this.pen.font = `${style} ${size * this.unit}px ${this.#style.getPropertyValue(`--${family}`)}`;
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
    const [width, height] = [canvas.clientWidth, canvas.clientHeight];
    const size = [width, height].map((side) => Math.round(side * devicePixelRatio));
    if (canvas.width !== size[0] || canvas.height !== size[1]) [canvas.width, canvas.height] = size;
    pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
    pen.clearRect(0, 0, width, height);
    pen.lineJoin = pen.lineCap = "round";
    this.unit = Number.parseFloat(this.#style.fontSize) / 14;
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
    const left = up ? Math.ceil(widest / em) * em + (names[1] ? 2.2 : 0.8) * em : em;
    const area = { left, top: 6, width: width - left - em, height: height - 6 - bottom };
    if (!(area.width > 0 && area.height > 0)) return;
    this.area = area;
    const base = area.top + area.height;
    pen.beginPath();
    for (const [x, text] of ticks(across, area.width / (6 * em))) {
      const [u] = this.toPixel(x, 0);
      pen.rect(Math.round(u), area.top, 1, area.height);
      this.write(text, [u, base + em], "faint");
    }
    for (const [y, text] of rows) {
      const [, v] = this.toPixel(0, y);
      pen.rect(left, Math.round(v), area.width, 1);
      this.write(text, [left - 0.5 * em, v], "faint", "right");
    }
    pen.fillStyle = this.color("grid");
    pen.fill();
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
    pen.strokeRect(Math.round(left) - 0.5, 5.5, Math.round(area.width), Math.round(area.height));
  }

  /** @param {string} text @param {Pair} pixel @param {string} color @param {CanvasTextAlign} align */
  write(text, [u, v], color, align = "center") {
    const { pen } = this;
    [pen.fillStyle, pen.textAlign, pen.textBaseline] = [this.color(color), align, "middle"];
    pen.fillText(text, u, v);
  }

  /** Color each cell by its label. @param {Grid} grid @param {(label: number) => number} strength */
  shade(grid, strength) {
    const { labels, columns, spans } = grid;
    const kinds = [...new Set(labels)].filter((label) => label >= 0);
    const wash = Number(this.color("wash"));
    const look = String([wash, kinds.map(strength)]);
    if (this.#images.get(grid)?.look !== look) {
      const rows = labels.length / columns;
      const pixels = new ImageData(columns, rows);
      const inks = new Map(
        kinds.map((label) => {
          const hex = Number.parseInt(this.color("areas", label).slice(1), 16);
          return [label, [hex >> 16, (hex >> 8) & 255, hex & 255, 255 * wash * strength(label)]];
        }),
      );
      labels.forEach((label, cell) => {
        const row = rows - 1 - Math.floor(cell / columns);
        pixels.data.set(inks.get(label) ?? [], 4 * (row * columns + (cell % columns)));
      });
      const image = Object.assign(document.createElement("canvas"), {
        width: columns,
        height: rows,
      });
      image.getContext("2d")?.putImageData(pixels, 0, 0);
      this.#images.set(grid, { look, image });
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
