/** msgpackr's builds that never compile their input have no declarations of their own. */
declare module "msgpackr/index-no-eval" {
  export { Packr, pack } from "msgpackr";
}
declare module "msgpackr/unpack-no-eval" {
  export { unpack } from "msgpackr";
}
