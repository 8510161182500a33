// Small SVG charts, drawn only for the rows on show so that a long report stays light.

function shape(parent, tag, attributes, text) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  if (text !== undefined) node.textContent = text;
  parent?.append(node);
  return node;
}

function roundStep(least) {
  const decade = 10 ** Math.floor(Math.log10(least));
  return decade * [1, 2, 5, 10].find((factor) => factor * decade >= least);
}

function multiples(step, low, high) {
  const values = [];
  for (let k = Math.ceil(low / step - 1e-9); k * step <= high + 1e-9; k++) {
    values.push(Number((k * step).toPrecision(10)));
  }
  return values;
}

function linearAxis(low, high, label, leastStep = 0) {
  const ticks = multiples(roundStep(Math.max((high - low) / 7, leastStep)), low, high);
  return { label, ticks, at: (value) => (value - low) / (high - low) };
}

function logAxis(values, label) {
  const logs = values.map(Math.log10);
  const margin = 0.05 * (Math.max(...logs) - Math.min(...logs)) || 0.1;
  const [low, high] = [Math.min(...logs) - margin, Math.max(...logs) + margin];
  const ticks = multiples(1, low - 1, high)
    .flatMap((power) => (high - low > 2.5 ? [1] : [1, 2, 5]).map((n) => Number(`${n}e${power}`)))
    .filter((tick) => Math.log10(tick) >= low && Math.log10(tick) <= high);
  return { label, ticks, at: (value) => (Math.log10(value) - low) / (high - low) };
}

// Returns the drawing with its two scales. A small chart has no ticks or labels.
function chart(across, up, width, height, margin = 54) {
  const small = width < 150;
  const [left, right, top, bottom] = small ? [1, width - 1, 1, height - 1] : [margin, width - 14, 8, height - 36];
  const svg = shape(null, "svg", { width, height, viewBox: `0 0 ${width} ${height}`, role: "img" });
  svg.setAttribute("aria-label", `${up.label} against ${across.label}`);
  const clamp = (share) => Math.min(1, Math.max(0, share));
  const x = (value) => left + clamp(across.at(value)) * (right - left);
  const y = (value) => bottom - clamp(up.at(value)) * (bottom - top);
  const marks = shape(svg, "g", {});
  const box = (kind, x0, x1, y0 = top, y1 = bottom) =>
    shape(marks, "rect", { class: kind, x: x0, y: y0, width: x1 - x0, height: y1 - y0 });
  svg.append(box("frame", left, right));
  if (!small) {
    const name = (tick) => (tick >= 1e5 || (tick > 0 && tick < 1e-3) ? tick.toExponential().replace("+", "") : tick);
    for (const tick of across.ticks) {
      shape(svg, "path", { class: "frame", d: `M${x(tick)} ${bottom}v4` });
      shape(svg, "text", { x: x(tick), y: bottom + 16 }, name(tick));
    }
    for (const tick of up.ticks) {
      shape(svg, "path", { class: "frame", d: `M${left} ${y(tick)}h-4` });
      shape(svg, "text", { class: "left", x: left - 6, y: y(tick) + 4 }, up.names?.[tick] ?? name(tick));
    }
    shape(svg, "text", { x: (left + right) / 2, y: height - 4 }, across.label);
    if (!up.names) shape(svg, "text", { transform: `translate(10 ${(top + bottom) / 2}) rotate(-90)` }, up.label);
  }
  return { svg, marks, box, x, y, top, bottom, small };
}

function drawPoints(plot, row, sizes, values) {
  sizes.forEach((size, index) => {
    const used = size >= row.fit.window[0] * 0.999 && size <= row.fit.window[1] * 1.001;
    shape(plot.marks, "circle", {
      class: used ? "used" : "unused", cx: plot.x(size), cy: plot.y(values[index]), r: plot.small ? 1.5 : 2.5,
    });
  });
  if (row.fit.breakpoint) {
    shape(plot.marks, "path", { class: "break", d: `M${plot.x(row.fit.breakpoint)} ${plot.top}V${plot.bottom}` });
  }
}

function drawLine(plot, kind, sizes, values) {
  const points = sizes.map((size, index) => `${plot.x(size)},${plot.y(values[index])}`);
  shape(plot.marks, "polyline", { class: kind, points: points.join(" ") });
}

function fitChart(row, width, height) {
  const { sizes, values, line_sizes, line_values, size_label, value_label } = row.fit;
  const plot = chart(logAxis(sizes, size_label), logAxis(values, value_label), width, height);
  plot.box("window", ...row.fit.window.map(plot.x));
  drawPoints(plot, row, sizes, values);
  drawLine(plot, "fit", line_sizes, line_values);
  return plot.svg;
}

function slopeChart(row, width, height) {
  const { sizes, slope_sizes, slopes, slope_range, size_label } = row.fit;
  const plot = chart(logAxis(sizes, size_label), linearAxis(...slope_range, "local dimension"), width, height);
  const [from, to] = row.fit.window.map(plot.x);
  plot.box("window", from, to);
  if (row.dimension !== null) plot.box("band", from, to, plot.y(row.ci_high), plot.y(row.ci_low));
  drawPoints(plot, row, slope_sizes, slopes);
  drawLine(plot, "fit dotted", row.fit.line_slope_sizes, row.fit.line_slopes);
  shape(plot.marks, "path", { class: "fit", d: `M${from} ${plot.y(row.fit.level)}H${to}` });
  const { breakpoint, slope_below, slope_above, plateau_slope, plateau_sizes } = row.fit;
  if (breakpoint && slope_below != null) {
    drawLine(plot, "break", [row.min_size, breakpoint], [slope_below, slope_below]);
    drawLine(plot, "break", [breakpoint, row.max_size], [slope_above, slope_above]);
  } else if (plateau_sizes) {
    drawLine(plot, "break", plateau_sizes, [plateau_slope, plateau_slope]);
  }
  return plot.svg;
}

function quantile(sorted, share) {
  const at = share * (sorted.length - 1);
  const [below, above] = [sorted[Math.floor(at)].slope, sorted[Math.ceil(at)].slope];
  return below + (at % 1) * (above - below);
}

// A dot for each image over a box of quartiles, for each [name, rows sorted by slope].
function groupChart(groups) {
  const ends = groups.flatMap(([, rows]) => [rows[0].slope, rows.at(-1).slope]);
  const margin = Math.max(0.06 * (Math.max(...ends) - Math.min(...ends)), 0.005);
  const across = linearAxis(Math.min(...ends) - margin, Math.max(...ends) + margin, "slope", margin * 3);
  const names = groups.map(([name, rows]) => `${name.length > 22 ? `…${name.slice(-21)}` : name} (${rows.length})`);
  const up = { label: "folder", names, ticks: [...names.keys()], at: (place) => 1 - (place + 0.5) / groups.length };
  const plot = chart(across, up, 520, Math.max(170, 44 + 30 * groups.length), 30 + 6.5 * Math.max(...names.map((name) => name.length)));
  groups.forEach(([, rows], place) => {
    const [low, median, high] = [0.25, 0.5, 0.75].map((share) => plot.x(quantile(rows, share)));
    const [top, bottom] = [plot.y(place - 0.34), plot.y(place + 0.34)];
    plot.box("quartiles", low, high, top, bottom);
    const stride = Math.ceil(rows.length / 150); // more dots would only hide each other
    rows.filter((_, index) => index % stride === 0 || index === rows.length - 1).forEach((row, index) => {
      const cy = plot.y(place + 0.5 * ((0.5 + index * 0.618) % 1) - 0.25);
      shape(plot.marks, "circle", { class: `dot ${needsALook(row) ? "doubted" : "used"}`, cx: plot.x(row.slope), cy, r: 2.2 });
    });
    shape(plot.marks, "path", { class: "median", d: `M${median} ${top}V${bottom}` });
  });
  return plot.svg;
}

// `rows` are sorted by slope. Doubtful ones are stacked on the others.
function histogram(rows) {
  const [least, most] = [rows[0].slope, rows.at(-1).slope];
  const step = roundStep(Math.max((most - least) / Math.min(60, 8 + 2 * Math.sqrt(rows.length)), 0.002));
  const first = Math.floor(least / step) - 1;
  const bins = Array.from({ length: Math.floor(most / step) - first + 2 }, () => ({ all: 0, sound: 0 }));
  for (const row of rows) {
    const bin = bins[Math.floor(row.slope / step) - first];
    bin.all += 1;
    bin.sound += !needsALook(row);
  }
  const tallest = Math.max(...bins.map((bin) => bin.all));
  const across = linearAxis(first * step, (first + bins.length) * step, "slope");
  const plot = chart(across, linearAxis(0, tallest * 1.08, "images", 1), 380, 170);
  bins.forEach((bin, index) => {
    const [from, to] = [plot.x((first + index) * step) + 0.5, plot.x((first + index + 1) * step) - 0.5];
    plot.box("used", from, to, plot.y(bin.sound), plot.y(0));
    plot.box("doubted", from, to, plot.y(bin.all), plot.y(bin.sound));
  });
  return plot.svg;
}
