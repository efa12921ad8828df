// Gives the drawings on standard input to Graphviz, Mermaid and Chromium, and prints their faults.
// A drawing is {name, format, text, words}. With `words`, it is rendered and must show them all.
const { execFileSync, spawnSync } = require("node:child_process");
const { readFileSync } = require("node:fs");
const { join } = require("node:path");
const { chromium } = require("playwright-core");

/** Gives each drawing its `svg` or its `error`, with one process unless something is wrong. */
function graphviz(drawings) {
  const input = drawings.map(({ text }) => text).join("");
  const run = spawnSync("dot", ["-Tsvg"], { input, encoding: "utf8", maxBuffer: 2 ** 30 });
  if (run.error) throw run.error;
  const pictures = run.stdout.match(/<svg[^]*?<\/svg>/g) ?? [];
  if (run.status === 0 && !run.stderr && pictures.length === drawings.length) {
    drawings.forEach((drawing, index) => (drawing.svg = pictures[index]));
  } else if (drawings.length === 1) {
    drawings[0].error = `Graphviz refuses it: ${run.stderr}`;
  } else {
    drawings.forEach((drawing) => graphviz([drawing]));
  }
}

/** Runs in the page. */
async function inspect(drawings) {
  const fail = (why) => {
    throw new Error(why);
  };
  const holds = (box, x, y) => box.x < x && x < box.x + box.width && box.y < y && y < box.y + box.height;
  const meet = (a, b) =>
    a.x < b.x + b.width && b.x < a.x + a.width && a.y < b.y + b.height && b.y < a.y + a.height;

  function checkLayout(svg) {
    const page = svg.viewBox.baseVal;
    for (const part of svg.querySelectorAll(":not(g, .page)")) {
      const { x, y, width, height } = part.getBBox();
      if (!holds(page, x, y) || !holds(page, x + width, y + height)) fail(`cut off: ${part.outerHTML}`);
    }
    // A line's box is taller than its letters, by an amount that depends on the font.
    const texts = [...svg.querySelectorAll("text")].map((text) => {
      const { x, width } = text.getBBox();
      return { x, width, y: text.y.baseVal[0].value - 10, height: 13, words: text.textContent };
    });
    texts.forEach((text, index) => {
      const other = texts.slice(0, index).find((other) => meet(text, other));
      if (other) fail(`${text.words} overlaps ${other.words}`);
    });
    for (const arrow of svg.querySelectorAll(".arrow")) {
      for (let along = arrow.getTotalLength(); along > 0; along -= 10) {
        const { x, y } = arrow.getPointAtLength(along);
        const crossed = texts.find((text) => holds(text, x, y));
        if (crossed) fail(`an arrow runs through ${crossed.words}`);
      }
    }
  }

  async function check({ format, text, words, svg, error }, id) {
    if (error) fail(error);
    if (format === "mermaid") await mermaid.parse(text);
    if (format === "svg") {
      const parsed = new DOMParser().parseFromString(text, "image/svg+xml");
      if (parsed.querySelector("parsererror")) fail("it is not well-formed XML");
      if (parsed.querySelector("style, script, [style], :not([class])")) fail("it cannot be themed");
    }
    if (!words) return;
    document.body.innerHTML = format === "mermaid" ? (await mermaid.render(id, text)).svg : (svg ?? text);
    const parts = [...document.querySelectorAll("text, foreignObject")];
    const shown = parts.map((part) => part.textContent).join("").replace(/\s/g, "");
    const missing = words.filter((word) => !shown.includes(word.replace(/\s/g, "")));
    if (missing.length > 0) fail(`it does not show ${missing.join(" or ")}`);
    if (format === "svg") checkLayout(document.querySelector("svg"));
  }

  const faults = [];
  for (const [index, drawing] of drawings.entries()) {
    await check(drawing, `drawing${index}`).catch((error) => {
      faults.push(`${drawing.name}: ${error.message.replace(/\n/g, " ")}`);
    });
  }
  return faults;
}

async function main() {
  const drawings = JSON.parse(readFileSync(0, "utf8"));
  graphviz(drawings.filter(({ format }) => format === "dot"));
  const executablePath = execFileSync("which", ["chromium"], { encoding: "utf8" }).trim();
  const browser = await chromium.launch({ executablePath });
  try {
    const page = await browser.newPage();
    await page.addScriptTag({ path: join(process.env.MPST_DRAWINGS, "mermaid.min.js") });
    for (const fault of await page.evaluate(inspect, drawings)) console.log(fault);
  } finally {
    await browser.close();
  }
}

main();
