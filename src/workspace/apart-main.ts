import { buffer } from "node:stream/consumers";
import { answerTo } from "./apart.js";

process.stdout.write(answerTo(await buffer(process.stdin)));
