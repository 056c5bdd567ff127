// Shows one of the prepared steps at a time. Their markup is made by page.py, which escapes names.

const byId = (id) => document.getElementById(id);
const { steps, layers, quiz, size, problem } = JSON.parse(byId("data").textContent);
const last = steps.length - 1;
const tests = [...steps.keys()].filter((k) => steps[k].question); // the verdicts over all λ
const answers = new Map(); // for each of them, the choices that the reader has tried
let position = 0;

const isQuiz = () => byId("quiz").checked;
const rightChoice = (k) => steps[k].side + 1;
const tried = (k) => answers.get(k) ?? [];
const isOpen = (k) => isQuiz() && tests.includes(k) && !tried(k).includes(rightChoice(k));

/** Where each test is shown: at its verdict, or at the question before it until that is answered. */
const stops = () => tests.map((k) => (isOpen(k) ? k - 1 : k));

function picture(panel) {
  const shapes = panel.map((k) => layers[k]).join("");
  return `<svg viewBox="0 0 ${size.join(" ")}" role="img" aria-label="The search">${shapes}</svg>`;
}

function choice(claim, chosen) {
  const [k, made] = [position + 1, document.createElement("button")];
  made.innerHTML = claim;
  made.classList.toggle("wrong", tried(k).includes(chosen));
  made.onclick = () => {
    answers.set(k, [...tried(k), chosen]);
    if (chosen === rightChoice(k)) {
      show(k);
      byId("test").focus({ preventScroll: true });
    } else {
      made.classList.add("wrong");
      mark(`<span class="no">No.</span> ${steps[k].objections[chosen]}`);
    }
  };
  return made;
}

function mark(markup) {
  byId("mark").innerHTML = markup;
  byId("mark").hidden = !markup;
  byId("desk").hidden = ["question", "mark", "score"].every((id) => byId(id).hidden);
}

function score() {
  const right = tests.filter((k) => tried(k)[0] === rightChoice(k)).length;
  const skipped = tests.length - answers.size;
  const rest = skipped ? `, ${skipped} not answered` : "";
  return `Score: ${right} of ${tests.length} right at the first try${rest}.`;
}

function showQuiz() {
  const [step, next, isAsking] = [steps[position], steps[position + 1], isOpen(position + 1)];
  byId("help").hidden = !isQuiz();
  if (position <= tests[0]) byId("help").open = position < tests[0];
  byId("question").hidden = !isAsking;
  byId("asked").innerHTML = isAsking ? next.question : "";
  byId("choices").replaceChildren(...(isAsking ? next.claims.map(choice) : []));
  byId("score").hidden = !isQuiz() || position < tests.at(-1);
  byId("points").textContent = score();
  const isRight = isQuiz() && step.question && !isOpen(position);
  const name = step.level ? `Level ${step.level}` : `Test ${tests.indexOf(position) + 1} of ${tests.length}`;
  const verdict = step.claims ? `${name}: ${step.claims[rightChoice(position)]}` : "";
  mark(isRight ? `<span class="yes">Right.</span> ${verdict}` : verdict);
}

function show(wanted) {
  position = Math.min(Math.max(wanted, 0), last);
  const step = steps[position];
  const { search } = steps.findLast((one, k) => k <= position && one.search);
  for (const id of ["function", "rule"]) byId(id).innerHTML = search[id];
  byId("card").innerHTML = step.card;
  byId("panels").innerHTML = step.panels.map(picture).join("");
  byId("figure").hidden = !step.panels.length;
  document.body.classList.toggle("wide", step.panels.length !== 1);
  document.body.classList.toggle("blind", isQuiz() && step.kind !== "end");
  document.body.classList.toggle("opening", Boolean(step.search));
  byId("slider").value = position;
  byId("place").textContent = `step ${position} of ${last}`;
  for (const id of ["start", "back", "previous"]) byId(id).disabled = position === 0;
  byId("end").disabled = position === last;
  byId("forward").disabled = byId("test").disabled = position === last || isOpen(position + 1);
  showQuiz();
  if (isOpen(position + 1)) scrollTo(0, 0);
}

byId("problem").innerHTML = problem;
byId("model").open = byId("problem").querySelectorAll("tr").length <= 10; // a long one stays folded
byId("start").onclick = () => show(0);
byId("back").onclick = () => show(position - 1);
byId("forward").onclick = () => show(position + 1);
byId("previous").onclick = () => show(stops().findLast((k) => k < position) ?? 0);
byId("test").onclick = () => show(stops().find((k) => k > position) ?? last);
byId("end").onclick = () => show(last);
byId("again").onclick = () => {
  answers.clear();
  show(0);
};
byId("quiz").disabled = !tests.length;
byId("quiz").checked = quiz && tests.length > 0;
byId("quiz").onchange = () => show(position);
byId("slider").max = last;
byId("slider").oninput = (event) => show(Number(event.target.value));
document.onkeydown = (event) => {
  const key = { ArrowLeft: "back", ArrowRight: "forward" }[event.key];
  if (key && event.target !== byId("slider")) byId(key).click();
};
show(0);
