// Brings a page that stands alone to life.
import { Desk } from "page/desk.js";

new Desk();
