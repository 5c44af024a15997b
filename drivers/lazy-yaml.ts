import type { Format } from "../src/merge/keyed/model.js";

// The build puts this in place of the YAML format in the drivers. js-yaml builds all its schemas when it loads, which
// the merge of any other file should not wait for.

function loaded(): Format {
  return (require("../src/merge/keyed/yaml.js") as { yaml: Format }).yaml;
}

export const yaml: Format = {
  name: "yaml",
  read: (text) => loaded().read(text),
  scalar: (node) => loaded().scalar(node),
  stringLines: (source) => loaded().stringLines(source),
  reindent: (stream, from, to) => loaded().reindent(stream, from, to),
};
