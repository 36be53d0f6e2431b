// The list of projects.
import { acceptFiles, follow } from "./server.js";

acceptFiles(() => []);
follow(() => {});
