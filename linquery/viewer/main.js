// Connects the fields, the pictures, the outline and the details.

const LARGE = 20000; // costs and pairs of branches; with more, the page waits for a pause in typing
const PAUSE = 200; // milliseconds

function start() {
  const { file, extras } = JSON.parse(byId("data").textContent);
  const tree = new Tree(file, extras.blocks);
  const isLarge = tree.top / 2 + tree.dimension > LARGE;
  const formulas = new Formulas(tree);
  const solutions = new Solutions(tree, formulas);
  const details = new Details(tree, formulas, solutions, extras, useCosts, goToEnd);
  const outline = new Outline(tree, formulas, solutions, showRow);
  const map = new CostMap(tree, formulas, solutions, isLarge, draggedCosts);
  const drawing = new Drawing(tree, formulas, solutions, (row) => outline.reveal(row));
  const fields = new CostFields(tree, formulas, typedCost);
  let route = [];
  let timer;

  function showRow(row) {
    fill(byId("details"), details.row(row, fields.errors.size ? null : fields.c));
  }

  /** Without a route nothing stays selected, or it would pass for the answer to these costs. */
  function showEnd() {
    outline.selected = null;
    outline.setPath(route);
    if (route.length) outline.select(outline.endRow(route.at(-1)));
    else fill(byId("details"), element("p.hint", "Select a row of the tree to see it here."));
  }

  function goToEnd() {
    showEnd();
    byId("tree").scrollIntoView({ block: "nearest" });
  }

  function followCosts() {
    const [error] = fields.errors;
    const violated = error ? undefined : tree.violation(fields.c);
    route = error || violated ? [] : tree.route(fields.c);
    const outcome = byId("outcome");
    if (error) fill(outcome, details.unreadable(...error));
    else fill(outcome, violated ? details.outside(violated) : details.outcome(route, fields.c));
    outcome.classList.toggle("reached", route.length > 0 && tree.kind(route.at(-1)) === "leaf");
    byId("side").scrollTop = 0;
    byId("follow").disabled = !route.length;
    map.show(fields.c, route.at(-1));
    drawing.show(route);
    showEnd();
  }

  function draggedCosts(c) {
    fields.set(c);
    typedCost();
  }

  function typedCost() {
    clearTimeout(timer);
    if (isLarge) timer = setTimeout(followCosts, PAUSE);
    else followCosts();
  }

  function useCosts(c) {
    fields.set(c);
    followCosts();
  }

  if (tree.parameters) byId("costs-title").textContent = "Parameters";
  byId("reset").onclick = () => {
    map.reset();
    useCosts(tree.firstCosts());
  };
  byId("follow").onclick = goToEnd;
  byId("expand").onclick = () => outline.unfoldAll(true);
  byId("collapse").onclick = () => outline.unfoldAll(false);
  byId("expand").hidden = byId("collapse").hidden = tree.ends.length < 2 && tree.size <= LONG_PATH;
  fill(byId("domain"), details.domain());
  fill(byId("more"), solutions.legend(useCosts), tree.program && modelSection(tree, formulas));
  useCosts(tree.firstCosts());
  if (byId("outcome").matches(".reached")) byId("tree").scrollTop = 0;
}

start();
