
/** Pan and zoom of an SVG drawing, by pointer, wheel and keyboard, and halos that keep their size on screen. */
class View {
  constructor(frame, onPick) {
    this.frame = frame;
    this.svg = frame.querySelector("svg");
    const { x, y, width, height } = this.svg.viewBox.baseVal;
    this.whole = { x, y, width, height };
    this.halos = this.shape("g", {});
    this.pins = this.svg.appendChild(this.shape("g", { class: "pins" }));
    this.svg.querySelector(":scope > g").before(this.halos);
    this.listen(onPick);
    this.fit();
    new ResizeObserver(() => (this.isFitted ? this.fit() : this.draw())).observe(frame);
    addEventListener("beforeprint", () => this.show(this.whole, Math.min(660 / width, 770 / height)));
    addEventListener("afterprint", () => this.draw());
  }

  shape(name, attributes) {
    const made = document.createElementNS(this.svg.namespaceURI, name);
    for (const [key, value] of Object.entries(attributes)) made.setAttribute(key, value);
    return made;
  }

  /** A sign and a name that show where the symbol is too small to see. */
  pin(group, isSource, name) {
    if (!group) return;
    const { x, y } = this.placeOf(group), pin = this.shape("g", { style: `translate: ${x}px ${y}px` });
    const sign = isSource ? this.shape("rect", { x: -5, y: -5, width: 10, height: 10 }) : this.shape("circle", { r: 4 });
    pin.append(sign);
    if (isSource) pin.appendChild(this.shape("text", { y: -9 })).append(name);
    this.pins.append(pin);
  }

  get fitScale() {
    const { clientWidth, clientHeight } = this.frame;
    return Math.min(clientWidth / this.whole.width, clientHeight / this.whole.height, 1.5) || 1;
  }

  fit() {
    const { x, y, width, height } = this.whole;
    this.moveTo(x + width / 2, y + height / 2, this.fitScale);
    this.isFitted = true;
  }

  moveTo(x, y, scale) {
    const within = (value, low, high) => Math.min(Math.max(value, low), high);
    this.x = within(x, this.whole.x, this.whole.x + this.whole.width);
    this.y = within(y, this.whole.y, this.whole.y + this.whole.height);
    this.scale = within(scale, this.fitScale, 6);
    this.isFitted = false;
    this.draw();
  }

  draw() {
    if (matchMedia("print").matches) return;
    const width = this.frame.clientWidth / this.scale, height = this.frame.clientHeight / this.scale;
    this.show({ x: this.x - width / 2, y: this.y - height / 2, width, height }, this.scale);
  }

  show({ x, y, width, height }, scale) {
    this.svg.setAttribute("viewBox", `${x} ${y} ${width} ${height}`);
    this.frame.closest(".explorer").classList.toggle("far", scale < 0.3);
    this.pins.style.setProperty("--enlarged", 1 / scale);
    for (const halo of this.halos.children) halo.setAttribute("r", Math.max(15, 12 / scale));
  }

  pan(rightPx, downPx) {
    this.moveTo(this.x + rightPx / this.scale, this.y + downPx / this.scale, this.scale);
  }

  /** The point under `pointer` stays where it is. */
  zoom(factor, pointer) {
    if (this.isFitted && this.aim && !pointer && factor > 1) [this.x, this.y] = [this.aim.x, this.aim.y];
    const frame = this.frame.getBoundingClientRect();
    const right = pointer ? pointer.clientX - frame.x - frame.width / 2 : 0;
    const down = pointer ? pointer.clientY - frame.y - frame.height / 2 : 0;
    const scale = Math.min(Math.max(this.scale * factor, this.fitScale), 6), shift = 1 / this.scale - 1 / scale;
    this.moveTo(this.x + right * shift, this.y + down * shift, scale);
  }

  /** The middle of a group's symbol or wire, in the drawing's units. */
  placeOf(group) {
    const paths = Array.from(group.querySelectorAll("path"));
    // A symbol is drawn by relative steps from its middle.
    const middle = paths.map((path) => /M(-?[\d.]+) (-?[\d.]+)m/.exec(path.getAttribute("d"))).find(Boolean);
    if (middle) return { x: Number(middle[1]), y: Number(middle[2]) };
    if (paths.length) return paths[0].getPointAtLength(paths[0].getTotalLength() / 2);
    const { x, y, width, height } = group.getBBox();
    return { x: x + width / 2, y: y + height / 2 };
  }

  /** With `keepsWhole`, a view of the whole stays, and the next step of zooming goes to the group. */
  reveal(group, keepsWhole) {
    this.aim = this.placeOf(group);
    if (this.isFitted && (keepsWhole || this.scale >= 0.6)) return;
    this.moveTo(this.aim.x, this.aim.y, keepsWhole ? this.scale : Math.max(this.scale, 0.9));
  }

  /** Overlapping parts of the drawing, each legible on A4. None if the whole is, or if they would be many. */
  sheets() {
    const { x, y, width, height } = this.whole, [wide, high, overlap] = [1080, 1480, 90];
    const across = Math.ceil((width - overlap) / (wide - overlap)), down = Math.ceil((height - overlap) / (high - overlap));
    if (Math.min(660 / width, 770 / height) > 0.52 || across * down > 6) return [];
    const partWidth = (width - overlap) / across + overlap, partHeight = (height - overlap) / down + overlap;
    return Array.from({ length: across * down }, (_, index) => {
      const left = x + (index % across) * (partWidth - overlap), top = y + Math.floor(index / across) * (partHeight - overlap);
      const copy = this.svg.cloneNode(true);
      copy.setAttribute("viewBox", `${left} ${top} ${partWidth} ${partHeight}`);
      copy.setAttribute("width", partWidth);
      copy.setAttribute("height", partHeight);
      return copy;
    });
  }

  /** `marks` are pairs of a group and a colour. */
  mark(marks) {
    const halos = marks.map(([group, colour]) => {
      const { x, y } = this.placeOf(group);
      return this.shape("circle", { class: "halo", cx: x, cy: y, fill: colour });
    });
    this.halos.replaceChildren(...halos);
    this.draw();
  }

  /** A thin line is hard to hit, so a click also finds what lies a few pixels away. */
  groupAt({ clientX, clientY }) {
    for (const radius of [0, 2, 4, 6, 9]) {
      for (let turn = 0; turn < (radius ? 8 : 1); turn++) {
        const angle = (turn * Math.PI) / 4;
        const hit = document.elementFromPoint(clientX + radius * Math.cos(angle), clientY + radius * Math.sin(angle));
        const group = hit?.closest("[data-e], [data-load]");
        if (group) return group;
      }
    }
    return null;
  }

  listen(onPick) {
    const frame = this.frame;
    let last = null, travelled = 0;
    frame.onpointerdown = (event) => ([last, travelled] = [event.button ? null : event, 0]);
    frame.onpointermove = (event) => {
      if (!last || !event.buttons) return;
      const right = last.clientX - event.clientX, down = last.clientY - event.clientY;
      travelled += Math.hypot(right, down);
      last = event;
      if (travelled <= 4) return;
      frame.setPointerCapture(event.pointerId);
      this.pan(right, down);
    };
    frame.onclick = (event) => {
      if (travelled <= 4) onPick(event.target.closest("[data-e], [data-load]") ?? this.groupAt(event));
      [last, travelled] = [null, 0];
    };
    const wheel = (event) => {
      // Otherwise the wheel scrolls the page, as a reader who is only passing expects.
      if (!event.ctrlKey && !event.metaKey && document.activeElement !== frame) return;
      event.preventDefault();
      this.zoom(Math.exp(-Math.max(-120, Math.min(120, event.deltaY * (event.deltaMode ? 40 : 1))) / 350), event);
    };
    frame.addEventListener("wheel", wheel, { passive: false });
    const keys = {
      ArrowLeft: () => this.pan(-80, 0),
      ArrowRight: () => this.pan(80, 0),
      ArrowUp: () => this.pan(0, -80),
      ArrowDown: () => this.pan(0, 80),
      "+": () => this.zoom(1.5),
      "=": () => this.zoom(1.5),
      "-": () => this.zoom(1 / 1.5),
      0: () => this.fit(),
    };
    frame.onkeydown = (event) => {
      if (!keys[event.key] || event.ctrlKey || event.metaKey || event.altKey) return;
      event.preventDefault();
      keys[event.key]();
    };
  }
}
