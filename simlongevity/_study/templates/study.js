// The page defines `holders`. A study may lack the sawtooth, or a forecast.
const plot = document.getElementById("sawtooth");
const marker = document.getElementById("marker");
let shown = -1;

// Where each holder's peak lies in the visible image, as shares of its width and height.
function peaks() {
  const image = [...plot.querySelectorAll("img")].find((each) => each.offsetWidth > 0);
  const { box, x, y } = JSON.parse(image.dataset.frame);
  return holders.map((holder) => [
    box[0] + (box[2] * (holder.t - x[0])) / (x[1] - x[0]),
    1 - box[1] - (box[3] * (holder.age - y[0])) / (y[1] - y[0]),
  ]);
}

function show(index) {
  shown = Math.min(Math.max(index, 0), holders.length - 1);
  const [left, top] = peaks()[shown];
  Object.assign(marker.style, { left: `${100 * left}%`, top: `${100 * top}%` });
  marker.hidden = false;
  const name = document.createElement("strong");
  name.textContent = holders[shown].name;
  document.getElementById("holder").replaceChildren(name, `: ${holders[shown].detail}`);
}

// The nearest peak, not the reign under the pointer: a reign of days is thinner than a pixel.
function point(event) {
  const area = plot.getBoundingClientRect();
  const distances = peaks().map(([left, top]) =>
    Math.hypot(area.left + left * area.width - event.clientX, area.top + top * area.height - event.clientY),
  );
  show(distances.reduce((best, distance, i) => (distance < distances[best] ? i : best), 0));
}

plot?.addEventListener("pointermove", point);
plot?.addEventListener("pointerdown", point);
plot?.addEventListener("keydown", (event) => {
  const step = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
  if (step) {
    event.preventDefault();
    show(shown + step);
  }
});
window.addEventListener("resize", () => shown >= 0 && show(shown));

document.getElementById("age")?.addEventListener("change", (event) => {
  document.getElementById("answer").textContent = event.target.selectedOptions[0].dataset.answer;
});
