import { buffer } from "node:stream/consumers";
import { answerTo } from "./apart.js";

buffer(process.stdin).then((request) => process.stdout.write(answerTo(request)));
