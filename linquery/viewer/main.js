// Connects the fields, the outline and the details.

const LARGE = 20000; // nodes and costs; with more, the page waits for a pause in the typing
const PAUSE = 200; // milliseconds

function start() {
  const tree = new Tree(JSON.parse(byId("data").textContent));
  const formulas = new Formulas(tree);
  const details = new Details(tree, formulas, useCosts);
  const outline = new Outline(tree, formulas, showRow);
  const fields = new CostFields(tree, formulas, typedCost);
  let route = [];
  let timer;

  function showRow(row) {
    fill(byId("details"), details.row(row, fields.errors.size ? null : fields.c));
  }

  function showEnd() {
    outline.setPath(route);
    if (route.length) outline.select(outline.endRow(route.at(-1)));
    else showRow(outline.selected ?? outline.rows[0]);
  }

  function followCosts() {
    const [error] = fields.errors;
    const violated = error ? undefined : tree.violation(fields.c);
    route = error || violated ? [] : tree.route(fields.c);
    const outcome = byId("outcome");
    if (error) fill(outcome, details.unreadable(...error));
    else fill(outcome, violated ? details.outside(violated) : details.outcome(route, fields.c));
    outcome.classList.toggle("reached", route.length > 0 && tree.kind(route.at(-1)) === "leaf");
    byId("follow").disabled = !route.length;
    showEnd();
  }

  function typedCost() {
    clearTimeout(timer);
    if (tree.size + tree.dimension > LARGE) timer = setTimeout(followCosts, PAUSE);
    else followCosts();
  }

  function useCosts(c) {
    fields.set(c);
    followCosts();
  }

  if (tree.parameters) byId("costs-title").textContent = "Parameters";
  byId("reset").onclick = () => useCosts(tree.firstCosts());
  byId("follow").onclick = showEnd;
  byId("expand").onclick = () => outline.unfoldAll(true);
  byId("collapse").onclick = () => outline.unfoldAll(false);
  byId("expand").hidden = byId("collapse").hidden = tree.ends.length < 2;
  fill(byId("domain"), details.domain());
  useCosts(tree.firstCosts());
  byId("tree").scrollTop = 0;
}

start();
