((root) => {
  const data = JSON.parse(root.querySelector("script[type='application/json']").textContent);
  const sliders = [...root.querySelectorAll("input")];
  const show = () => {
    let frame = 0; // the frames are listed with the last slider running fastest
    sliders.forEach((slider, k) => {
      const label = data.labels[k][slider.value];
      frame = frame * data.labels[k].length + Number(slider.value);
      slider.nextElementSibling.textContent = label;
      slider.setAttribute("aria-valuetext", label);
    });
    root.querySelector("img").src = data.frames[frame];
    root.querySelector("p").textContent = data.notes[frame];
  };
  root.addEventListener("input", show);
  show();

  const button = root.querySelector("button");
  let timer = null;
  const stop = () => {
    clearInterval(timer);
    timer = null;
    button.textContent = "Play";
  };
  if (button) root.addEventListener("input", stop); // the reader has taken a slider in hand
  button?.addEventListener("click", () => {
    if (timer) return stop();
    const slider = sliders[0];
    if (slider.value === slider.max) slider.value = 0;
    show();
    button.textContent = "Pause";
    timer = setInterval(() => {
      slider.stepUp();
      show();
      if (slider.value === slider.max) stop();
    }, data.delay);
  });
})(document.currentScript.parentElement);
