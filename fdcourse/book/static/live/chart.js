// One time level of the lab's run, drawn in SVG so that it follows the slider at once.

const [LOW, HIGH, HEIGHT] = [-1.25, 1.5, 250];
const MARGIN = { left: 46, right: 12, top: 26, bottom: 38 };

function shape(tag, attributes, text = "") {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.textContent = text;
  return made;
}

/** Draw the computed values of a level, and the exact ones if there are any. */
export function drawLevel(svg, computed, exact) {
  const width = svg.clientWidth || 600; // one unit is one pixel, so the labels keep their size
  const [right, bottom] = [width - MARGIN.right, HEIGHT - MARGIN.bottom];
  const x = (share) => MARGIN.left + share * (right - MARGIN.left);
  const y = (u) =>
    bottom - ((Math.max(LOW, Math.min(HIGH, u)) - LOW) / (HIGH - LOW)) * (bottom - MARGIN.top);
  const points = (level) => level.map((u, i) => `${x(i / level.length)},${y(u)}`).join(" ");
  const label = (left, top, text, anchor = "middle", kind = "") =>
    shape("text", { x: left, y: top, "text-anchor": anchor, class: kind }, text);
  const largest = Math.max(...computed.map(Math.abs));
  const size = largest >= 1e6 ? "over 10⁶" : `up to ${Number(largest.toPrecision(2))}`;
  svg.setAttribute("viewBox", `0 0 ${width} ${HEIGHT}`);
  svg.replaceChildren(
    ...[-1, 0, 1].flatMap((u) => [
      shape("line", { x1: x(0), x2: right, y1: y(u), y2: y(u) }),
      label(MARGIN.left - 8, y(u) + 4, String(u).replace("-", "−"), "end"),
    ]),
    ...[0, 0.5, 1].map((share) => label(x(share), bottom + 16, share * computed.length)),
    label(x(0.5), HEIGHT - 4, "node i"),
    label(10, y(0) + 4, "u"),
    label(x(0), 14, `● computed${largest > HIGH ? `, ${size}` : ""}`, "start", "fd-computed"),
    ...(exact
      ? [
          label(right, 14, "- - exact", "end"),
          shape("polyline", { points: points(exact), class: "fd-exact" }),
        ]
      : []),
    shape("polyline", { points: points(computed), class: "fd-computed" }),
    ...computed.map((u, i) =>
      shape("circle", { cx: x(i / computed.length), cy: y(u), r: 2.2, class: "fd-computed" }),
    ),
  );
}
