// The start page's ripple tank: the three-level scheme of chapter 12, on a membrane with a wall.
((root) => {
  const canvas = root.querySelector("canvas");
  const [slider, status] = [root.querySelector("input"), root.querySelector("[role=status]")];
  const pause = root.querySelector("[data-do=pause]");
  const { width: W, height: H } = canvas;
  const pen = canvas.getContext("2d");
  const picture = pen.createImageData(W, H);
  const [WALL, BEACH, WAVELENGTH] = [46, 14, 13];
  const [CALM, CREST, TROUGH, STONE] = [
    [16, 92, 146],
    [226, 246, 255],
    [3, 24, 52],
    [230, 159, 0],
  ];
  let [u, old] = [new Float32Array(W * H), new Float32Array(W * H)];
  let [time, playing, inSight, lastFrame] = [0, false, true, 0];

  // The wall is held at zero. Three beaches damp what reaches them, so that little comes back.
  const wall = new Uint8Array(W * H);
  const drag = new Float32Array(W * H);
  for (let k = 0; k < W * H; k++) {
    const [x, y] = [k % W, Math.floor(k / W)];
    const inSlit = Math.abs(Math.abs(y - (H - 1) / 2) - 17) < 4;
    wall[k] = (x === WALL || x === WALL + 1) && !inSlit;
    const depth = Math.max(0, BEACH - Math.min(x, y, W - 1 - x, H - 1 - y)) / BEACH;
    drag[k] = 0.3 * depth ** 2;
  }

  function step() {
    const C = Number(slider.value);
    time += C;
    for (let y = 1; y < H - 1; y++) {
      for (let k = y * W + 1; k < (y + 1) * W - 1; k++) {
        const curvature = u[k - 1] + u[k + 1] + u[k - W] + u[k + W] - 4 * u[k];
        const d = C * drag[k];
        old[k] = wall[k] ? 0 : (2 * u[k] - (1 - d) * old[k] + C * C * curvature) / (1 + d);
      }
      old[y * W + BEACH + 2] = Math.sin((2 * Math.PI * time) / WAVELENGTH);
    }
    [u, old] = [old, u];
  }

  function draw() {
    for (let k = 0; k < W * H; k++) {
      const share = wall[k] ? 1 : Math.min(1, 1.3 * Math.abs(u[k]));
      const colour = wall[k] ? STONE : u[k] > 0 ? CREST : TROUGH;
      for (let c = 0; c < 3; c++) picture.data[4 * k + c] = CALM[c] + share * (colour[c] - CALM[c]);
      picture.data[4 * k + 3] = 255;
    }
    pen.putImageData(picture, 0, 0);
  }

  function fill() {
    u.fill(0);
    old.fill(0);
    for (time = 0; time < 250; ) step();
    draw();
  }

  function frame(now) {
    requestAnimationFrame(frame);
    if (!playing || !inSight || now - lastFrame < 30) return;
    lastFrame = now;
    step();
    step();
    draw();
    if (u.some((value) => Math.abs(value) > 1e12)) {
      play(false);
      status.textContent =
        "The water has exploded into a chequerboard, though the equation has not changed. " +
        "Beyond 0.707 this scheme is unstable: chapters 8 and 12 show why. Lower the step.";
    }
  }

  function play(on) {
    playing = on;
    pause.textContent = on ? "Pause" : "Play";
  }

  function drop(x0, y0, height) {
    for (let y = 1; y < H - 1; y++) {
      for (let x = 1; x < W - 1; x++) {
        const bump = height * Math.exp(-((x - x0) ** 2 + (y - y0) ** 2) / 10);
        u[y * W + x] += bump;
        old[y * W + x] += bump;
      }
    }
    play(true);
  }

  function touch(event) {
    const box = canvas.getBoundingClientRect();
    const x = ((event.clientX - box.left) / box.width) * W;
    const y = ((event.clientY - box.top) / box.height) * H;
    if (event.buttons) drop(x, y, event.type === "pointerdown" ? 4 : 0.6);
  }

  const invitation = status.textContent;
  canvas.addEventListener("pointerdown", touch);
  canvas.addEventListener("pointermove", touch);
  root.querySelector("[data-do=drop]").addEventListener("click", () => {
    drop(W * (0.4 + 0.45 * Math.random()), H * (0.25 + 0.5 * Math.random()), 5);
  });
  pause.addEventListener("click", () => play(!playing));
  slider.addEventListener("input", () => {
    root.querySelector("output").textContent = Number(slider.value).toFixed(2);
    if (slider.value < Math.SQRT1_2 && u.some((value) => !(Math.abs(value) < 50))) {
      fill();
      status.textContent = invitation;
    }
    play(true);
  });
  new IntersectionObserver((seen) => {
    inSight = seen.at(-1).isIntersecting;
  }).observe(canvas);
  fill();
  play(!matchMedia("(prefers-reduced-motion: reduce)").matches);
  requestAnimationFrame(frame);
})(document.currentScript.parentElement);
