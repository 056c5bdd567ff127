// The `replay` for the costs in the fields: a command for a POSIX shell, or else a line of Python.

const LONGEST_COMMAND = 30000; // characters; systems limit the length of an argument
const UNFIT_NAME = /^$|^\s|\s$|\p{C}|=[^=]*,/u; // --at would misread it, or a terminal would

const shellWord = (text) => (/^[\w./,=-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`);

/** `fileName` is null unless the command line can solve from the tree's file. */
function replayLine({ names, costs, parameters, program }, fileName, c) {
  const moved = indices(c.length).filter((j) => !costs || !equal(c[j], stored(costs[j])));
  const given = moved.length ? moved : indices(c.length).slice(0, 1);
  const pairs = names && costs && given.map((j) => [names[j], typedText(c[j])]);
  if (fileName && pairs?.length && !pairs.some(([name]) => UNFIT_NAME.test(name))) {
    const at = pairs.map((pair) => pair.join("=")).join();
    const words = [fileName.replace(/^-/, "./-"), ...(at[0] === "-" ? [`--at=${at}`] : ["--at", at])];
    const text = `linquery replay ${words.map(shellWord).join(" ")}`;
    if (text.length < LONGEST_COMMAND) return { text, place: "in a shell, in the tree's folder" };
  }
  const quoted = (text) => JSON.stringify(text);
  const values = pairs
    ? `{${pairs.map((pair) => pair.map(quoted).join(": ")).join(", ")}}`
    : `[${c.map((a) => quoted(typedText(a))).join(", ")}]`;
  const tree = fileName ? `blockopt.load(${quoted(fileName)})` : "tree";
  const options = `${parameters ? "at=" : ""}${values}${program ? "" : ", grow=True"}`;
  return { text: `${tree}.replay(${options})`, place: "in Python" };
}
