
// The slider only picks among the steps that Python decided. `pick` gets a step's number.
function offerSlider({ steps, colours, words }, pick) {
  const slider = $("slider");
  if (!slider) return () => {};
  const buttons = [...document.querySelectorAll("[data-step]")];
  const numbers = steps.map((_, at) => at).filter((at) => !buttons.some((button) => +button.dataset.step === at));
  const most = Math.max(...numbers.map((at) => steps[at].buildableMw), 1e-9);
  const figures = ({ answers }) => [words.buildable, words.pays, words.likely].map((word, at) => `${word} ${answers[at][1]}`.replaceAll(" ", "\u00a0")).join(" · ");
  // Each bar is what can be built, and its foot is what pays.
  const bars = numbers.map((at) => {
    const { buildableMw, newMw, label } = steps[at];
    const paying = `${(100 * newMw) / (buildableMw || 1)}%`;
    const bar = swatch(`linear-gradient(to top, ${colours.new} ${paying}, ${colours.buildable} ${paying})`, "bar");
    bar.style.height = `${(100 * buildableMw) / most}%`;
    bar.title = `${label}: ${figures(steps[at])}`;
    return bar;
  });
  $("bars").append(...bars);
  // A click counts too: the thumb may already rest on the distance that the reader wants.
  for (const event of ["input", "click"]) {
    slider.addEventListener(event, () => pick(numbers.find((at) => steps[at].metres === +slider.value)));
  }
  for (const button of buttons) button.addEventListener("click", () => pick(+button.dataset.step));

  return (step) => {
    $("picked").textContent = steps[step].label;
    $("picked-mw").textContent = figures(steps[step]);
    const metres = steps[step].metres ?? +slider.dataset.own;
    if (metres) slider.value = metres;
    slider.classList.toggle("idle", !numbers.includes(step));
    bars.forEach((bar, at) => bar.classList.toggle("picked", numbers[at] === step));
    for (const button of buttons) button.setAttribute("aria-pressed", +button.dataset.step === step);
  };
}

// Python gives each spot's leeway under the other rules: never (0), if far enough (1) or always (2).
// What is left is to hold the typed distance against the measured one.
function typedView({ measured, words, steps, slid }, column, step) {
  const [select, input, answer] = [$("kind"), $("metres"), $("typed-answer")];
  if (!select) return null;
  answer.textContent = "";
  const text = input.value.trim().replace(/\s*m$/, "");
  if (!text) return null;
  const metres = /^(\d+|\d\d?[ .,]\d{3})$/.test(text) ? +text.replace(/\D/, "") : NaN;
  if (!(metres <= +input.dataset.most)) {
    answer.textContent = fill(words.typed.invalid, { most: +input.dataset.most });
    return null;
  }
  const { distance_m, covered_m } = measured[select.value];
  const classes = column(`leeway ${select.value}`).map((leeway, row) => {
    if (leeway !== 1) return leeway ? 0 : 3;
    return distance_m[row] < metres ? 2 : covered_m[row] < metres ? 1 : 0;
  });
  const [sure, unsure] = [0, 1].map((wanted) => classes.filter((found) => found === wanted).length);
  const lines = [fill(words.typed.answer, { some: sure + unsure, all: classes.length }), unsure ? fill(words.typed.unchecked, { n: unsure }) : ""];
  if (step && select.value !== slid) lines.push(words.typed.others.replace("{step}", steps[step].label));
  answer.textContent = lines.filter(Boolean).join(" ");
  return { ...words.typed, title: fill(words.typed.title, { kind: select.selectedOptions[0].text, metres }), classes };
}
