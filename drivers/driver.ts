import { loadBundle } from "./load.js";

loadBundle(__dirname, require).bundle.main(process.argv.slice(2));
