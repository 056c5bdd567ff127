// Shows one of the prepared steps at a time. Their markup is made by page.py, which escapes names.

const byId = (id) => document.getElementById(id);
const { steps, layers, quiz, size } = JSON.parse(byId("data").textContent);
const last = steps.length - 1;
let position = 0;

const isVerdict = (k) => steps[k]?.kind === "verdict" && steps[k].level === 0;
const isQuestion = (k) => byId("quiz").checked && isVerdict(k + 1);

function picture(panel) {
  const shapes = panel.map((k) => layers[k]).join("");
  return `<svg viewBox="0 0 ${size.join(" ")}" role="img" aria-label="The search">${shapes}</svg>`;
}

function choice(claim, k) {
  const made = Object.assign(document.createElement("button"), {
    type: "button",
    innerHTML: claim,
  });
  made.onclick = () => {
    const isRight = k - 1 === steps[position + 1].side;
    if (isRight) show(position + 1);
    byId("mark").hidden = false;
    byId("mark").className = isRight ? "yes" : "no";
    byId("mark").textContent = isRight ? "Right." : "No. Look at the values again.";
  };
  return made;
}

function show(wanted) {
  position = Math.min(Math.max(wanted, 0), last);
  const [step, isAsking] = [steps[position], isQuestion(position)];
  byId("card").innerHTML = step.card;
  byId("panels").innerHTML = step.panels.map(picture).join("");
  byId("figure").hidden = !step.panels.length;
  document.body.classList.toggle("wide", step.panels.length !== 1);
  document.body.classList.toggle("blind", byId("quiz").checked && step.kind !== "end");
  byId("slider").value = position;
  byId("place").textContent = `step ${position} of ${last}`;
  byId("start").disabled = byId("back").disabled = position === 0;
  byId("end").disabled = position === last;
  byId("forward").disabled = byId("test").disabled = position === last || isAsking;
  byId("question").hidden = !isAsking;
  byId("choices").replaceChildren(...(isAsking ? steps[position + 1].claims.map(choice) : []));
  byId("mark").hidden = true;
}

/** To the next verdict of the search over all λ, or to the question before it. */
function nextTest() {
  const found = steps.findIndex((_, k) => k > position && (isQuestion(k) || isVerdict(k)));
  show(found < 0 ? last : found);
}

byId("start").onclick = () => show(0);
byId("back").onclick = () => show(position - 1);
byId("forward").onclick = () => show(position + 1);
byId("test").onclick = nextTest;
byId("end").onclick = () => show(last);
byId("quiz").checked = quiz;
byId("quiz").onchange = () => show(position);
byId("slider").max = last;
byId("slider").oninput = (event) => show(Number(event.target.value));
document.onkeydown = (event) => {
  const key = { ArrowLeft: "back", ArrowRight: "forward" }[event.key];
  if (key && event.target !== byId("slider")) byId(key).click();
};
show(0);
